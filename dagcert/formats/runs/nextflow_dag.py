"""Which task of a Nextflow run waited for which, by the file of `-with-dag`.

That file joins processes and operators, not tasks. So the way from one process to another decides: behind an operator
that gathers a whole channel a task waits for all the tasks before, and otherwise for the only one, or for the one with
its tag. Where the recorded times contradict that for one pair of tasks, the two processes get no edges at all.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from dagcert.errors import InputError, listed
from dagcert.formats.runs.record import Run

_GATHERING = ("collect", "collectFile", "toList", "toSortedList", "count", "reduce", "sum", "min", "max", "last")
_MIXING = ("mix", "concat")
_CUTTING = ("first", "take", "until")  # each closes its channel before its source does
_DOT_SIGN = re.compile(r"\s*digraph\b[^{]*\{(?s:.*?)\b[pv][0-9]+ \[shape=(?:point|circle)\b")
_MERMAID_SIGN = re.compile(r"^\s*flowchart (?:TB|TD|LR)\s*$", re.MULTILINE)
_MERMAID_NODE = re.compile(r"([pv][0-9]+)(?:\(\[(.*)\]\)|(\(\( \)\)))")
_MERMAID_EDGE = re.compile(r"([pv][0-9]+) -->(?:\|.*\|)? ([pv][0-9]+)")

Way = Literal["each", "mixed", "all"]


@dataclass
class Drawing:
    """Labels and inputs by node. An operator whose kind is not shown has an empty label."""

    processes: dict[str, str] = field(default_factory=dict)
    operators: dict[str, str] = field(default_factory=dict)
    inputs: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))


def read_drawing(text: str, source: str) -> Drawing | None:
    """Nextflow's DOT, or its Mermaid, which may be in a page. None for any other text."""
    if _DOT_SIGN.match(text):
        from dagcert.formats.text.dot_syntax import parse_dot  # slow to load

        graph, drawing = parse_dot(text, source), Drawing()
        for key, node in graph.nodes.items():
            if node.values.get("shape") in ("point", "circle"):
                drawing.operators[key] = node.values.get("xlabel", "")
            else:
                drawing.processes[key] = node.values.get("label", key)
        for edge in graph.edges:
            drawing.inputs[edge.head].append(edge.tail)
        return drawing
    return _read_mermaid(text[sign.end() :]) if (sign := _MERMAID_SIGN.search(text)) else None


def _read_mermaid(text: str) -> Drawing:
    """A subgraph is a workflow. Named operators are drawn like processes, so `with_inputs` tells them apart."""
    drawing = Drawing()
    scopes: list[str] = []
    for line in map(str.strip, text.split("\n")):
        if line.startswith("subgraph "):
            name = line.split()[1].strip('"')  # newer versions write it in full
            scopes.append(name if ":" in name else ":".join([*scopes[-1:], name]))
        elif line == "end":
            scopes = scopes[:-1]
        elif edge := _MERMAID_EDGE.fullmatch(line):
            drawing.inputs[edge[2]].append(edge[1])
        elif node := _MERMAID_NODE.fullmatch(line):
            label = (node[2] or "").strip('"')
            if label:
                drawing.processes[node[1]] = label if ":" in label else ":".join([*scopes[-1:], label])
            if not label or label[0].islower():
                drawing.operators[node[1]] = label
    return drawing


def with_inputs(run: Run, drawing: Drawing, source: str) -> Run:
    """The run with the edges that the drawing and the tags show, and with what that leaves open."""
    tasks = defaultdict(list)
    for job in (*run.attempts, *sorted(run.idle)):
        tasks[job.partition(" (")[0].partition(" #")[0]].append(job)
    if strangers := sorted(tasks.keys() - drawing.processes.values()):
        raise InputError(f"{source}: lacks the processes {listed(strangers)} of {run.source}; use the file of that run")
    ran = {node: name for node, name in drawing.processes.items() if name in tasks}
    inputs: dict[str, list[str]] = {job: [] for own in tasks.values() for job in own}
    fed, linked, by_tag = set(), set(), False
    for node, process in ran.items():
        for earlier, way in _feeders(drawing, ran, node):
            pairs = list(_pairs(tasks[earlier], tasks[process], way)) if way else []
            fed.add((earlier, process))
            if pairs and all(run.in_order(*pair) for pair in pairs):
                linked.add((earlier, process))
                by_tag |= way == "mixed" or (way == "each" and len(tasks[earlier]) > 1)
                for first, second in pairs:
                    inputs[second] += [first] * (first in run.attempts)
    run = replace(run, premises=("a task waits for the task with its tag in each process that feeds it",) * by_tag)
    assumptions = []
    if unknown := sorted(f"{earlier} -> {later}" for earlier, later in fed - linked):
        assumptions.append(f"no task waits along {listed(unknown)}, since the files do not show which feeds which")
    if unused := [
        name for node, name in drawing.processes.items() if node not in ran and node not in drawing.operators
    ]:
        assumptions.append(f"the run was not cut short, though these processes have no task: {listed(unused)}")
    return replace(run, inputs=inputs, may_be_unfinished=bool(unused), assumptions=(*run.assumptions, *assumptions))


def _feeders(drawing: Drawing, ran: dict[str, str], node: str) -> Iterator[tuple[str, Way | None]]:
    """The processes behind a node, each with the way that its results take, or None where that is not known."""
    stack: list[tuple[str, Way | None]] = [(earlier, "each") for earlier in drawing.inputs[node]]
    seen = set(stack)
    while stack:
        node, way = stack.pop()
        if node in ran:
            yield ran[node], way
        elif node in drawing.operators:
            way = _before(drawing.operators[node], way)
            stack += (new := [step for earlier in drawing.inputs[node] if (step := (earlier, way)) not in seen])
            seen.update(new)


def _before(operator: str, way: Way | None) -> Way | None:
    """What a task waits for of an operator's sources, given what it waits for of its results."""
    if way is None or not operator:
        return None
    if operator in _GATHERING:
        return None if way == "mixed" else "all"
    if operator in _CUTTING:
        return "each" if way == "all" else way
    return "mixed" if operator in _MIXING and way == "each" else way


def _pairs(sources: Sequence[str], targets: Sequence[str], way: Way) -> Iterator[tuple[str, str]]:
    if way == "all" or (way == "each" and len(sources) == 1):
        return ((source, target) for target in targets for source in sources)
    tagged = {tag: source for source in sources if (tag := _tag(source))}
    tags = ((_tag(target if way == "mixed" else re.sub(r" #[0-9]+$", "", target)), target) for target in targets)
    return ((tagged[tag], target) for tag, target in tags if tag in tagged)


def _tag(task: str) -> str:
    """Empty for a task that shares its tag, or has a number, which Nextflow gives in the order of arrival."""
    tag = task.partition(" (")[2]
    return tag if tag.endswith(")") and not tag[:-1].isdigit() else ""
