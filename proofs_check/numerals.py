"""Exact numbers as text. Decimal does the conversions, because int and str refuse more than 4,300 digits."""

from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal, Inexact
from fractions import Fraction

from .meter import charge_products

Number = Fraction | int


def _decimal(whole: int) -> Decimal:
    charge_products(1, whole, whole)
    return Decimal(whole)


def _divided(value: Number, digits: int, rounding: str) -> tuple[str, bool]:
    """The value as a decimal of so many significant digits, and whether that is exact."""
    context = Context(prec=digits, rounding=rounding, Emin=MIN_EMIN, Emax=MAX_EMAX)
    result = context.divide(_decimal(value.numerator), _decimal(value.denominator)).normalize(context)
    return f"{result:f}" if -10 < result.adjusted() < 20 else f"{result:e}", not context.flags[Inexact]


def exact(value: Number) -> str:
    """Write a number as "n" or "n/d"."""
    whole = str(_decimal(value.numerator))
    return whole if value.denominator == 1 else f"{whole}/{_decimal(value.denominator)}"


def rounded(value: Number, *, up: bool, digits: int = 7) -> str:
    """Write a number as a decimal of a few significant digits, rounded in the given direction."""
    return _divided(value, digits, ROUND_CEILING if up else ROUND_FLOOR)[0]


def show(value: Number) -> str:
    """Write a number for a message: exactly if that is short, and else marked as approximate."""
    decimal, is_exact = _divided(value, 20, ROUND_FLOOR)
    if is_exact:
        return decimal
    is_short = max(abs(value.numerator), value.denominator) < 10**20 and len(exact(value)) <= 20
    return exact(value) if is_short else "~" + decimal
