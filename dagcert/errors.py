"""What can go wrong, from the caller's point of view, in words that no name can forge."""

import warnings
from collections.abc import Iterable


def printable(line: str) -> str:
    """One line, in which no name can start another or steer the terminal."""
    return line if line.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)


def describe(value: object) -> str:
    """A value of any type and size, in a few words for a message."""
    if isinstance(value, str):
        return repr(value if len(value) <= 60 else value[:57] + "...")
    names = {dict: "an object", list: "a list", type(None): "null", bool: str(value is True).lower()}
    return names.get(type(value), f"a value of type {type(value).__name__}")


def listed(names: Iterable[str]) -> str:
    """Some names, for a message."""
    shown = [describe(name) for name in names]
    return ", ".join(shown if len(shown) <= 12 else [*shown[:10], f"and {len(shown) - 10} more"])


class _Message(Exception):
    """Its text is one line, whatever names it quotes. Each of the `details` adds an indented line."""

    details: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "\n  ".join(map(printable, (super().__str__(), *self.details)))


class InputError(_Message, ValueError):
    """A file, value or option that cannot be used. The message names the file, the place and the remedy.

    >>> import dagcert
    >>> dagcert.generate("fft", seed=-1)
    Traceback (most recent call last):
    dagcert.errors.InputError: fft: --seed is -1; give a whole number, 0 or more
    """


class InputWarning(_Message, UserWarning):
    """Input that was usable, but that its author should look at.

    >>> import dagcert, warnings
    >>> graph = {"format": "dagcert-instance/1", "jobs": [{"name": "cut", "size": -2}]}
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     instance = dagcert.load(graph, machines=1, negative_as_zero=True)
    >>> [warning.category.__name__ for warning in caught]
    ['InputWarning']
    """


class InternalError(_Message, RuntimeError):
    """The checker rejected a certificate of the solver's. That is a bug in dagcert.

    >>> import dagcert
    >>> graph = dagcert.generate("fft", width=2, machines=2, delay=1)
    >>> try:
    ...     print(dagcert.solve(graph).makespan)
    ... except dagcert.InternalError as error:
    ...     print("please report this:", error)
    3
    """


def caution(text: str) -> None:
    """Issue an `InputWarning`."""
    warnings.warn(text, InputWarning, stacklevel=2)
