"""Splits and quotes command lines by the rules of the system: a POSIX shell's, or those of Windows."""

import os
import re
import shlex
from collections.abc import Sequence

WINDOWS = os.name == "nt"
_PIECE = re.compile(r'(\\*)"|\\+|.', re.DOTALL)


def split(line: str) -> list[str]:
    """The words of a command line. Raises `ValueError` if a quotation is left open."""
    return _split_windows(line) if WINDOWS else shlex.split(line)


def join(words: Sequence[str]) -> str:
    """A line for `sh`, or for `cmd`, that has these words."""
    return " ".join(map(_quote_windows, words)) if WINDOWS else shlex.join(words)


def script(comment: str, line: str) -> tuple[str, str]:
    """The suffix and the text of a script that runs the line."""
    comment = ascii(comment)[1:-1]
    if WINDOWS:
        return ".cmd", f"@rem {comment}\n{line}\n".replace("%", "%%")
    return ".sh", f"# {comment}\n{line}\n"


def _split_windows(line: str) -> list[str]:
    """As the C runtime does: backslashes are plain except before a quote, and "" within quotes is one quote."""
    words: list[str] = []
    quoted, between, position = False, True, 0
    while position < len(line):
        match = _PIECE.match(line, position)
        assert match is not None
        text, slashes, position = match[0], match[1], match.end()
        if text in " \t" and not quoted:
            between = True
            continue
        if slashes is not None:
            text = "\\" * (len(slashes) // 2)
            if len(slashes) % 2:
                text += '"'
            elif quoted and line.startswith('"', position):
                text, position = text + '"', position + 1
            else:
                quoted = not quoted
        words.append(text if between else words.pop() + text)
        between = False
    if quoted:
        raise ValueError("No closing quotation")
    return words


def _quote_windows(word: str) -> str:
    """A quote is doubled, since `cmd` would take one after a backslash for the end, and then obey any & or |."""
    if re.fullmatch(r"[\w.:/\\+-]+", word):
        return word
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'
