"""How many powers of a fraction stay within a limit, without computing powers of many thousand digits."""

from decimal import MAX_EMAX, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from ..meter import charge_products
from ..numerals import rounded

DIGITS = 60


def _count(base: Fraction, limit: Fraction, *, up: bool) -> int:
    """The count with every power rounded one way and the limit the other. It is found one binary digit at a time."""
    context = Context(prec=DIGITS, rounding=ROUND_CEILING if up else ROUND_FLOOR, Emax=MAX_EMAX)
    most, squares = Decimal(rounded(limit, up=not up, digits=DIGITS)), [Decimal(rounded(base, up=up, digits=DIGITS))]
    while squares[-1] <= most:
        squares.append(context.multiply(squares[-1], squares[-1]))
    power, exponent = Decimal(1), 0
    for digit in reversed(range(len(squares))):
        if (larger := context.multiply(power, squares[digit])) <= most:
            power, exponent = larger, exponent + 2**digit
    return exponent + (most >= 1)


def powers_within(base: Fraction, limit: Fraction) -> int:
    """How many j >= 0 have base^j <= limit, for a base of at least 5/4. Only a near tie needs an exact power."""
    count, most = _count(base, limit, up=True), _count(base, limit, up=False)
    while count < most:
        charge_products(1, longest := 1 << count * base.numerator.bit_length(), longest)
        if base**count > limit:
            break
        count += 1
    return count
