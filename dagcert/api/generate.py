"""`dagcert.generate`: instances from seeded families."""

import inspect
from typing import TypedDict, Unpack

from dagcert.api.load import load
from dagcert.api.solve import checked_result
from dagcert.errors import InputError
from dagcert.formats.options import Machines, Number
from dagcert.results import Result
from dagcert.solver.model import Instance

MOST = 10**9  # of any parameter


class Shape(TypedDict, total=False):
    """The parameters of the families. Each family takes some of them, and has a default for each."""

    layers: int | None
    width: int | None
    degree: int | None
    spread: int | None


def parameters(family: str) -> dict[str, int | None]:
    """What a family takes, with the defaults."""
    from dagcert.solver.families import FAMILIES  # not needed to start the command line

    if family not in FAMILIES:
        raise InputError(f"the family is {family!r}; choose one of {', '.join(FAMILIES)}")
    return {name: parameter.default for name, parameter in inspect.signature(FAMILIES[family]).parameters.items()}


def generate(
    family: str, *, seed: int = 0, machines: Machines | None = None, delay: Number | None = None, **shape: Unpack[Shape]
) -> Instance:
    """An instance of a family. The same arguments give the same instance.

    `machines` and `delay` are as in `load`, and replace the family's own. With `spread`, each size is multiplied by a
    random whole number from 1 up to it.

    >>> generate("fft", width=4, machines="2x1,1x2.5")
    <Instance: 12 jobs, 16 edges, 3 machines>
    """
    from dagcert.solver.families import FAMILIES
    from dagcert.solver.families.graph import ParameterError

    taken = parameters(family)
    given = {name: value for name, value in shape.items() if value is not None}
    for name, value in given.items():
        if name not in taken:
            flags = ", ".join(f"--{other}" for other in taken if other != "seed")
            raise InputError(f"{family}: has no --{name}; it takes {flags}")
        if type(value) is not int or not 1 <= value <= MOST:
            raise InputError(f"{family}: --{name} is {value!r}; give a whole number from 1 to {MOST:,}")
    if type(seed) is not int or seed < 0:
        raise InputError(f"{family}: --seed is {seed!r}; give a whole number, 0 or more")
    try:
        instance = FAMILIES[family](**given, **({"seed": seed} if "seed" in taken else {}))
    except ParameterError as error:
        raise InputError(f"{family}: {error}") from None
    return load(instance, machines=machines, delay=delay)


def generate_witness(family: str, *, seed: int = 0, **shape: Unpack[Shape]) -> Result:
    """What the paper exhibits on a construction, with a checked certificate that holds the instance.

    For "duplication-tree" that is the schedule of length ρ + 1. For "expander" it is the fractional solution of value
    ρ, as the LP point of the theorem section, and the schedule that Algorithm 1 makes of it.

    >>> result = generate_witness("duplication-tree", layers=2)
    >>> result.ok and len(result.schedule) > len(result.instance.jobs)
    True
    """
    from dagcert.certify.paper.witnesses import WITNESSES  # the solver's libraries are slow to load

    instance = generate(family, seed=seed, **shape)
    if family not in WITNESSES:
        raise InputError(f"{family}: has no witness, as only {' and '.join(WITNESSES)} do; solve the instance instead")
    witness = WITNESSES[family](instance)
    return checked_result(instance, witness.schedule, witness.certificate)
