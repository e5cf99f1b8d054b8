"""The keys of other tools' formats that are not read, although their names say that they would change the problem."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from dagcert.errors import caution, listed
from dagcert.formats.text.named_values import Attributes, is_given

Part = Literal["graph", "job", "edge", "machine", "link"]

_TELLING: dict[Part, str] = {  # matched against a name's letters
    "graph": r"bandwidths?|latenc(y|ies)|links|hosts|speeds|kinds|delays|jobs|.*constraints|deadline|period|resources",
    "job": r"(preds?|predecessors?|succs?|successors?|parents|children|deps|dependencies|dependson|after|requires)"
    r"|(up|down)stream.*|(in|out)putfiles|files|times|durations|costs|release(time|date)?|deadline|earliest.*"
    r"|needs|notbefore|affinity|pinned.*|(allowed|eligible).*|delay|comm(unication)?(cost|time|delay)",
    "edge": r".*(delay|latency|bandwidth|transfer|bytes|volume).*|comm(unication)?(cost|time|size|weight)?"
    r"|(min|max|time)?lag|time|duration|weight|cost|(data|message|msg)?size|data",
    "machine": r"host|kind|bandwidth|latency|count",
    "link": r"latency|delay|bandwidth|startup|directed",
}
_OWNERS: dict[Part, str] = {
    "graph": "the graph",
    "job": "jobs",
    "edge": "edges",
    "machine": "machines",
    "link": "links",
}


@lru_cache(maxsize=1024)
def _is_telling(part: Part, name: str) -> bool:
    return re.fullmatch(_TELLING[part], re.sub("[^a-z]", "", name[:100].lower())) is not None


@dataclass
class Unread:
    """For each part of a problem, the first place of each such key."""

    places: dict[Part, dict[str, str]] = field(default_factory=dict)

    def note(self, part: Part, attributes: Attributes, read: Collection[str], place: str) -> None:
        """Note the telling keys that hold anything, apart from those that are `read`, which are in lower case."""
        for key, value in attributes.items():
            if _is_telling(part, name := str(key)) and name.lower() not in read and _holds_anything(value):
                self.add(part, [name], place)

    def add(self, part: Part, names: Iterable[str], place: str) -> None:
        """Note keys whatever their names."""
        for name in names:
            self.places.setdefault(part, {}).setdefault(name, place)

    def report(self, moot: Collection[Part]) -> None:
        """Warn of the keys, apart from those of the parts that do not count anyway."""
        for part, places in self.places.items():
            if part not in moot:
                keys = f"these keys of {_OWNERS[part]} are not read: {listed(places)}"
                caution(f"{next(iter(places.values()))}: {keys}; if they matter, use the options or the native format")


def _holds_anything(value: object) -> bool:
    return bool(value) if isinstance(value, list | tuple | dict) else is_given(value)
