"""The attributes of a job or an edge: values under names, whose case does not matter."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from dagcert.errors import InputError, describe
from dagcert.formats.text.numbers import read_number

Attributes = Mapping[Any, object]

_QUANTITY = re.compile(r"\s*[+-]?(?:[0-9][0-9.,/]*+|\.[0-9]++)(?:e[+-]?[0-9]++)?\s*+[a-zµ]{0,7}\s*", re.IGNORECASE)
_DRAWING = re.compile(
    r"(?:pen)?width|height|.*(?:font|colou?r|arrow).*|pos|.*lp|margin|peripheries|sides|skew|distortion|orientation"
    r"|(?:min)?len|label(?:angle|distance)|group|layer|[xyzrgb]"
)


def stated(attributes: Attributes, keys: Iterable[str], place: str) -> dict[str, object]:
    """Those of the keys that have a value, in the order given. Two spellings of a key must agree."""
    found: dict[str, tuple[str, object]] = {}
    wanted = tuple(keys)
    for spelling, value in attributes.items():
        if (key := str(spelling).lower()) in wanted and is_given(value):
            other, known = found.setdefault(key, (spelling, value))
            if other != spelling and not agree(known, value):
                values = f"{describe(str(known))} and {describe(str(value))}"
                raise InputError(
                    f"{place}: {other!r} and {spelling!r} are two attributes, and they disagree: {values}; keep one"
                )
    return {key: found[key][1] for key in wanted if key in found}


def first(attributes: Attributes, keys: Iterable[str], place: str) -> object:
    """The value of the first key that has one, or None."""
    return next(iter(stated(attributes, keys, place).values()), None)


def is_given(value: object) -> bool:
    """Empty text is how DOT and XML unset an attribute."""
    return value is not None and not (isinstance(value, str) and not value)


def agree(one: object, other: object) -> bool:
    """Whether two values are the same text or the same number."""
    try:
        return str(one) == str(other) or read_number(one, "") == read_number(other, "")
    except InputError:
        return False


def is_quantity(value: object) -> bool:
    """Whether a value is a number, perhaps with a unit."""
    return _QUANTITY.fullmatch(str(value)) is not None


def quantities(attributes: Attributes) -> list[str]:
    """The names of the attributes that hold a number, apart from those that style a drawing."""
    return [str(key) for key, value in attributes.items() if is_quantity(value) and not _DRAWING.fullmatch(str(key))]
