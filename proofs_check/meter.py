"""The meter of work. It is counted and not timed, so a certificate gets the same answer on every machine.

A step is about one pass of a short loop. Work that is not proportional to the file's size is charged before it is
done. The meter can only end a check with the rule `limit`: nothing is ever accepted because of it.
"""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

BASE_STEPS = 20_000_000
STEPS_PER_CHARACTER = 45


class OverTheMeter(Exception):
    """The check needs more steps than it is allowed."""


@dataclass
class Meter:
    """The steps that a check may take, and those that it has taken."""

    allowed: int
    enforced: bool
    used: int = 0


_meter: ContextVar[Meter | None] = ContextVar("meter", default=None)


@contextlib.contextmanager
def metered(enforced: bool) -> Iterator[Meter]:
    """Count the steps of one check."""
    meter = Meter(BASE_STEPS, enforced)
    token = _meter.set(meter)
    try:
        yield meter
    finally:
        _meter.reset(token)


def allow(characters: int) -> None:
    """Raise the allowance for a document of this size."""
    if meter := _meter.get():
        meter.allowed += STEPS_PER_CHARACTER * characters


def charge(steps: int) -> None:
    """Count steps."""
    if meter := _meter.get():
        meter.used += steps
        if meter.used > meter.allowed and meter.enforced:
            raise OverTheMeter


def charge_sums(count: int, longest: int) -> None:
    """Count steps that each add or compare numbers up to `longest`."""
    charge(count + count * longest.bit_length() // 1000)


def charge_products(count: int, longest: int, other: int) -> None:
    """Count products, quotients or greatest common divisors of numbers up to these two."""
    bits, other_bits = longest.bit_length(), other.bit_length()
    charge(count + count * (bits + 60) * (other_bits + 60) // 16_000)


def charge_kept(count: int, longest: int) -> None:
    """Count the memory of numbers up to `longest`, at a step for 5 bytes."""
    charge(8 * count + count * longest.bit_length() // 40)


def _charged(operation: Callable[..., Any]) -> Any:
    def method(left: Any, right: Any) -> Any:
        if right is None:
            return NotImplemented
        bits = left.numerator.bit_length() + left.denominator.bit_length()
        other_bits = right.numerator.bit_length() + right.denominator.bit_length()
        charge(60 + (bits + other_bits) // 40 + bits * other_bits // 16_000)
        result = operation(left, right)
        if type(result) is Fraction:
            result.__class__ = Metered
        return result

    return method


class Metered(Fraction):
    """A fraction whose arithmetic is charged, so that the rules need no bookkeeping. Every stated number is one."""

    __slots__ = ()
    __hash__ = Fraction.__hash__
    __eq__ = _charged(Fraction.__eq__)
    __lt__, __le__ = _charged(Fraction.__lt__), _charged(Fraction.__le__)
    __gt__, __ge__ = _charged(Fraction.__gt__), _charged(Fraction.__ge__)
    __add__, __radd__ = _charged(Fraction.__add__), _charged(Fraction.__radd__)
    __sub__, __rsub__ = _charged(Fraction.__sub__), _charged(Fraction.__rsub__)
    __mul__, __rmul__ = _charged(Fraction.__mul__), _charged(Fraction.__rmul__)
    __truediv__, __rtruediv__ = _charged(Fraction.__truediv__), _charged(Fraction.__rtruediv__)
    __floordiv__, __rfloordiv__ = _charged(Fraction.__floordiv__), _charged(Fraction.__rfloordiv__)


def fraction(numerator: int, denominator: int = 1) -> Fraction:
    """A metered fraction in lowest terms."""
    charge(20)
    charge_products(2, numerator, denominator)
    return Metered(numerator, denominator)
