"""What the name of an attribute or a column says of its numbers."""

import re
from functools import lru_cache

_SIZE_WORDS = re.compile(r"weight|size|cost|time|duration|work(?!er|flow)|flop|cycles|wcet|seconds|effort|load")
_OTHER_WORDS = re.compile(
    r"(?<![a-z])(?:start|begin|finish|end|release|deadline|comm(?![a-z]{3})|mem|font|fixed|arrow)|bytes|stamp"
    r"|^(?:id|name|version|level|type|index|order|priority|proc|processor|machine|performer)$"
)
_MEASURES = re.compile(
    r"imistic|likely|estimate|actual|hours|days|weeks|minutes|price|budget|slack|delay|latency|bandwidth"
    r"|^(?:cores|ram|data)$"
)


@lru_cache(maxsize=1024)
def may_be_size(name: str) -> bool:
    """Whether a name does not speak of something else, such as a start or memory."""
    return not _OTHER_WORDS.search(name.lower())


@lru_cache(maxsize=1024)
def sounds_like_size(name: str) -> bool:
    """Whether a name speaks of work or of time."""
    return may_be_size(name) and _SIZE_WORDS.search(name.lower()) is not None


def may_be_machine(name: str) -> bool:
    """Whether the heading of a column of numbers says nothing of what they measure."""
    return may_be_size(name) and not sounds_like_size(name) and not _MEASURES.search(name.lower())
