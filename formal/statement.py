"""The trusted part of the translation: a certificate's instance and schedule as terms of Spec.v, key by key."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TypeVar

from dagcert.formal.terms import Script, optional, rational
from dagcert.formal.values import Value

Fields = Mapping[str, Value]
Key = TypeVar("Key")
ROWS = ";\n  "
ZERO = "(Qmake 0 1)"


def _numbered(keys: Iterable[Key], node: Value) -> dict[Key, int]:
    listed = list(keys)
    if len(numbers := {key: number for number, key in enumerate(listed)}) < len(listed):
        node.refuse("no entry twice")
    return numbers


def _amount(fields: Fields, key: str) -> str | None:
    return rational(fields[key].number(least=0)) if key in fields else None


def _bandwidth(fields: Fields) -> str | None:
    if "bandwidth" not in fields:
        return None
    stated = fields["bandwidth"]
    return "Unlimited" if stated.json == "inf" else f"(PerTime {rational(stated.number(above=0))})"


class Statement:
    """Defines `the_instance` and `the_schedule` in a script.

    `jobs`, `machines` and `limits` have the numbers of their names. The limits are the resources, and then the cores.
    """

    def __init__(self, instance: Value, schedule: Value, version: int, script: Script) -> None:
        self._script, self._version = script, instance.version("instance", version)
        top = self._fields(instance, "format machines jobs", "", "edges delay", "links bandwidth latency", "resources")
        machines, links, jobs, edges, resources = (
            [self._fields(item, *keys) for item in top[key].items(key in ("machines", "jobs"))] if key in top else []
            for key, *keys in (
                ("machines", "name", "speed", "", "kind host", ""),
                ("links", "from to", "", "", "bandwidth latency", ""),
                ("jobs", "name", "size", "", "times", "cores needs"),
                ("edges", "from to", "", "delay", "data", ""),
                ("resources", "name capacity", "", "", "", "per hosts"),
            )
        )
        self._resources = [own["name"].text() for own in resources]
        is_limited = bool(resources) or any("cores" in own for own in jobs)
        self.limits = _numbered([*self._resources, *["cores"] * is_limited], top.get("resources", instance))
        self._hosts = {own.get("host", own["name"]).text() for own in machines}
        self.machines = _numbered((own["name"].text() for own in machines), top["machines"])
        self.jobs = _numbered((own["name"].text() for own in jobs), top["jobs"])
        self._labels = {*self.machines, *(own["kind"].text() for own in machines if "kind" in own)}
        for key, pairs in (("links", links), ("edges", edges)):
            _numbered(((own["from"].text(), own["to"].text()) for own in pairs), top.get(key, instance))
        lists = [
            script.listing("processor", map(self._machine, machines), ROWS),
            script.listing("task", map(self._job, jobs), ROWS),
            script.listing("edge", self._edges(edges, _amount(top, "delay"), instance), ROWS),
            script.listing("link", map(self._link, links), ROWS),
            f"{_amount(top, 'latency') or ZERO} {_bandwidth(top) or 'Unlimited'}",
            script.listing("resource", map(self._resource, resources), ROWS),
        ]
        script.define("the_instance", "\n ".join(["Instance", *lists]))
        schedule.version("schedule", 1)
        self.copies = [
            item.fields("job machine start", "end") for item in schedule.fields("format copies")["copies"].items()
        ]
        script.define("the_schedule : schedule", script.listing("copy", map(self.copy, self.copies), ROWS))

    def _fields(self, node: Value, required: str, until_2: str, allowed: str, since_2: str, since_3: str) -> Fields:
        """Later versions require fewer keys, and allow more."""
        if self._version == 1:
            return node.fields(f"{required} {until_2}", allowed)
        return node.fields(required, f"{until_2} {allowed} {since_2}" + f" {since_3}" * (self._version > 2))

    def _amounts(self, fields: Fields, key: str, known: Collection[str]) -> str:
        """An object with an amount for some of the known names."""
        stated = fields[key].members() if key in fields else {}
        pairs = (
            f"({self._script.string(Value(name, amount.place).one_of(known))}, {_amount(stated, name)})"
            for name, amount in stated.items()
        )
        return self._script.listing("string * Q", pairs)

    def _resource(self, own: Fields) -> str:
        if "per" in own:
            own["per"].one_of(["host"])
        elif "hosts" in own:
            own["hosts"].refuse('"per": "host" beside it')
        name, exceptions = self._script.string(own["name"].text()), self._amounts(own, "hosts", self._hosts)
        return f"Resource {name} {_amount(own, 'capacity')} {str('per' in own).lower()} {exceptions}"

    def _machine(self, own: Fields) -> str:
        if "kind" in own and own["kind"].text() != own["name"].text() and own["kind"].text() in self.machines:
            own["kind"].refuse("a kind that is not another machine's name")
        speed = rational(own["speed"].number(above=0)) if "speed" in own else "(Qmake 1 1)"
        labels = (optional(self._script.string(own[key].text()) if key in own else None) for key in ("kind", "host"))
        return f"Processor {self._script.string(own['name'].text())} {' '.join(labels)} {speed}"

    def _job(self, own: Fields) -> str:
        stated = own["times"].members() if "times" in own else {}
        times = (
            f"({self._script.string(Value(key, time.place).one_of(self._labels))}, "
            f"{optional(None if time.json is None else _amount(stated, key))})"
            for key, time in stated.items()
        )
        title, size = self._script.string(own["name"].text()), optional(_amount(own, "size"))
        held = f"{optional(_amount(own, 'cores'))} {self._amounts(own, 'needs', self._resources)}"
        return f"Task {title} {size} {self._script.listing('string * option Q', times)} {held}"

    def _edges(self, edges: Sequence[Fields], usual: str | None, instance: Value) -> Iterable[str]:
        for own in edges:
            if (delay := _amount(own, "delay") or usual) is None and self._version == 1:
                instance.refuse("a delay for every edge")
            ends = f"{own['from'].place_in(self.jobs)} {own['to'].place_in(self.jobs)}"
            yield f"Edge {ends} {delay or ZERO} {_amount(own, 'data') or ZERO}"

    def _link(self, own: Fields) -> str:
        ends = " ".join(self._script.string(own[key].one_of(self._labels)) for key in ("from", "to"))
        return f"Link {ends} {optional(_amount(own, 'latency'))} {optional(_bandwidth(own))}"

    def copy(self, own: Fields) -> str:
        """An unknown name gets a number that nothing has, which makes the schedule invalid."""
        job = self.jobs.get(own["job"].text(), len(self.jobs))
        machine = self.machines.get(own["machine"].text(), len(self.machines))
        return f"Copy {job} {machine} {rational(own['start'].number())}"
