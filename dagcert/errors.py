"""What can go wrong, from the caller's point of view, in words that no name can forge."""

import warnings


def printable(line: str) -> str:
    """One line, in which no name can start another or steer the terminal."""
    return line if line.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)


class _Message(Exception):
    """Its text is one line, whatever names it quotes. Each of the `details` adds an indented line."""

    details: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "\n  ".join(map(printable, (super().__str__(), *self.details)))


class InputError(_Message, ValueError):
    """A file, value or option that cannot be used. The message names the file, the place and the remedy."""


class InputWarning(_Message, UserWarning):
    """Input that was usable, but that its author should look at."""


class InternalError(_Message, RuntimeError):
    """The checker rejected a certificate of the solver's. That is a bug in dagcert."""


def caution(text: str) -> None:
    """Issue an `InputWarning`."""
    warnings.warn(text, InputWarning, stacklevel=2)
