"""Numbers and names as a report prints them."""

import re
import unicodedata
from collections.abc import Mapping
from decimal import Context
from fractions import Fraction

from dagcert.certify.documents import exact
from dagcert.decimals import at_least, at_most

# Control characters, what XML and UTF-8 cannot hold, and the marks that would reorder the text around a name.
_UNSHOWABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def visible(text: str) -> str:
    """Text in which what cannot be shown is spelled as an escape."""
    return _UNSHOWABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def nearest(value: Fraction, digits: int) -> str:
    """The nearest decimal of so many digits."""
    return at_least(Fraction(Context(prec=digits).divide(value.numerator, value.denominator)), digits)


def about(value: Fraction, digits: int = 7) -> str:
    """A number that is no claim, such as a start: exact if a decimal of twelve digits says it, and else marked."""
    short = at_least(value, max(digits, 12))
    return short if short == at_most(value, max(digits, 12)) else f"≈{nearest(value, digits)}"


def amounts(needs: Mapping[str, Fraction]) -> str:
    """What a job needs."""
    return ", ".join(f"{name} {about(amount)}" for name, amount in needs.items())


def exactly(value: Fraction) -> str:
    """The exact value of a figure that is printed rounded, if it is short enough to read; or else nothing."""
    return "" if at_least(value) == at_most(value) or len(exact(value)) > 24 else exact(value)


def whole(count: int) -> str:
    """A count of any size."""
    return f"{count:,}" if count < 10**18 else about(Fraction(count))


def counted(count: int, noun: str, plural: str = "") -> str:
    """A count with its noun."""
    return f"{whole(count)} {noun if count == 1 else plural or noun + 's'}"


def text_width(text: str) -> float:
    """A generous guess at the pixels that text takes at a size of 12, in any common font."""
    return sum(
        12.5 if c in "MWmw@%" or unicodedata.east_asian_width(c) in "WF" else 4.5 if c in "fijlrt .,:-" else 7.8
        for c in text
    )


def fitted(text: str, pixels: float) -> str:
    """As much of a text as fits, or nothing if too little does."""
    text = visible(text[:400])
    if text_width(text) <= pixels:
        return text
    kept = text[: int(max(pixels, 0) / 4.5)]
    while kept and text_width(kept) + 10 > pixels:
        kept = kept[:-1]
    return kept + "…" if len(kept) > 2 else ""
