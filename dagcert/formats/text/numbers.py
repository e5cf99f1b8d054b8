"""Numbers in files and options, read exactly."""

import numbers
import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from dagcert.errors import InputError, describe
from dagcert.formats.text import limits

_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?(?P<exponent>[0-9]+))?")
_FRACTION = re.compile(r"([+-]?[0-9]+)\s*/\s*([0-9]+)")


@lru_cache(maxsize=4096)
def _whole(digits: str) -> Fraction:
    return Fraction(int(digits))


def read_number(value: object, what: str, digits: int = limits.DIGITS) -> Fraction:
    """The number that a value spells: a float counts as its shortest decimal. `what` begins any error message."""
    if type(value) is str and len(value) <= 15 and value.isascii() and value.isdigit():
        return _whole(value)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        value = f"{Decimal(int(value.numerator))}/{Decimal(int(value.denominator))}"
    elif isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        value = str(value)
    text = value.strip() if isinstance(value, str) else ""
    if max(map(len, text.split("/"))) > digits:
        raise InputError(f"{what} has more than {digits} digits; round it")
    if (fraction := _FRACTION.fullmatch(text)) and (denominator := int(Decimal(fraction[2]))):
        return Fraction(int(Decimal(fraction[1])), denominator)
    if not (decimal := _DECIMAL.fullmatch(text)):
        raise InputError(f'{what} is {describe(value)}; write a finite number, such as 2.5 or "7/3"')
    if Decimal(decimal["exponent"] or 0) > limits.EXPONENT:
        raise InputError(f"{what} is {text[:40]}, with an exponent beyond {limits.EXPONENT}; use another unit")
    return Fraction(Decimal(text))


def read_amount(value: object, what: str) -> Fraction:
    """A delay or another number that cannot be negative."""
    amount = read_number(value, what)
    if amount < 0:
        raise InputError(f"{what} is {str(value)[:60]}; it must be 0 or more")
    return amount


def read_rate(value: object, what: str) -> Fraction:
    """A speed or a bandwidth."""
    rate = read_number(value, what)
    if rate <= 0:
        raise InputError(f"{what} is {str(value)[:60]}; it must be above 0")
    return rate


def is_infinite(value: object) -> bool:
    """Whether a value spells positive infinity."""
    return isinstance(value, str | float | Decimal) and str(value).strip().lower() in ("inf", "infinity", "∞")


def read_count(text: str, what: str) -> int:
    """A count or an index."""
    if not (text.isascii() and text.isdigit() and len(text) <= 18):
        raise InputError(f"{what} is {describe(text)}; write a whole number, 0 or more, of at most 18 digits")
    return int(text)
