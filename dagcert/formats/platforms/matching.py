"""Which of the known jobs or machines the names in a table mean."""

import re
from collections.abc import Collection

from dagcert.errors import InputError, caution, listed
from dagcert.formats.text.names import speller


def matched(names: Collection[str], known: Collection[str], what: str, source: str, positional: bool) -> dict[str, str]:
    """The known name for each name that has one. The others are reported.

    The programs that read a graph as a matrix ignore all names. With such a graph, `positional` lets as many
    names that all differ from the known ones stand for them in order.
    """
    spelled = speller(known)
    found = {name: spelled(name) for name in names if spelled(name) in known}
    if len(set(found.values())) < len(found):
        twins = [name for name in found if name != found[name]]
        raise InputError(f"{source}: {listed(twins)} is a second spelling of one {what}; keep one")
    if not found and positional and len(names) == len(known) and not _reordered(names, known):
        pairs = dict(zip(names, known, strict=True))
        example = "{!r} is {!r}".format(*next(iter(pairs.items())))
        caution(f"{source}: no name is that of a {what}, so they are matched by position: {example}, and so on")
        return pairs
    if not found:
        raise InputError(f"{source}: none of {listed(names)} is a {what}; use the names {listed(known)}")
    if strangers := [name for name in names if name not in found]:
        caution(f"{source}: these are not read, since no {what} has such a name: {listed(strangers)}")
    return found


def _reordered(names: Collection[str], known: Collection[str]) -> bool:
    """Whether the numbers in the names show that positions would pair the wrong ones."""
    theirs, ours = ([re.findall(r"[1-9][0-9]*", name) for name in side] for side in (names, known))
    return theirs != ours and sorted(theirs) == sorted(ours)
