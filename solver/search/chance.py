"""Random numbers inside compiled code."""

from dagcert.solver.arrays import Ints
from dagcert.solver.compiled import inner


@inner
def uniform(state: Ints) -> float:
    """The next number in [0, 1) of a linear congruential generator."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return float((state[0] >> 24) & (2**40 - 1)) / 2**40


@inner
def below(state: Ints, limit: int) -> int:
    """A random whole number from 0 up to but not including the limit."""
    return int(uniform(state) * limit)
