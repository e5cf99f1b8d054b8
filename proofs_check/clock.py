"""Fractions as whole numbers on a common scale, on which the long loops work."""

import math
from collections.abc import Sequence
from itertools import groupby

from .meter import charge_kept, charge_products
from .numerals import Number
from .violations import Rejected, Violation

MAX_DENOMINATOR_BITS = 100_000


def common_denominator(*lists: Sequence[Number]) -> int:
    """The least factor that makes all values whole."""
    result = 1
    for denominator, _ in groupby(sorted([value.denominator for values in lists for value in values])):
        charge_products(3, result, denominator)
        result = math.lcm(result, denominator)
        if result.bit_length() > MAX_DENOMINATOR_BITS:
            raise Rejected(Violation("limit", "the numbers' common denominator has over 30,000 digits; round them"))
    return result


def times(values: Sequence[Number], scale: int) -> list[int]:
    """The products of values and a multiple of their denominators."""
    pairs = [value.as_integer_ratio() for value in values]
    bits = sum((abs(numerator) | denominator).bit_length() for numerator, denominator in pairs)
    typical = 1 << bits // (len(pairs) or 1)
    charge_products(2 * len(pairs), scale, typical)
    charge_kept(len(pairs), scale * typical)
    return [numerator * (scale // denominator) for numerator, denominator in pairs]


def in_common_units(values: Sequence[Number]) -> tuple[list[int], int]:
    """Whole numbers in the values' proportions, and the factor that makes them so."""
    scale = common_denominator(values)
    return times(values, scale), scale


def grain(wholes: Sequence[int]) -> int:
    """The greatest common divisor, or 1 if all are 0."""
    result = 0
    for whole in wholes:
        if result == 1:
            break
        charge_products(3, result, whole)
        result = math.gcd(result, whole)
    return result or 1
