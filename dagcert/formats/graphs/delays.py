"""What each edge carries: its delay and its data, by the file and the options."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from dagcert.errors import caution
from dagcert.formats.options import Overrides
from dagcert.formats.platforms.platform import Platform
from dagcert.solver.network import ZERO, Cargo


class DraftEdge(NamedTuple):
    """An edge by names, with its delay and the size of its data if known. `place` names the file and the place."""

    source: str
    target: str
    delay: Fraction | None
    data: Fraction | None
    place: str


def cargo_rule(platform: Platform, usual: Fraction | None, overrides: Overrides) -> Callable[[DraftEdge], Cargo | None]:
    """What gives an edge its cargo: the options if they say, and else the file, with its `usual` delay."""

    def stated(edge: DraftEdge) -> Fraction | None:
        return usual if edge.delay is None else edge.delay

    if overrides.delay is not None:
        fixed = Cargo(overrides.delay, ZERO)
        return lambda _: fixed
    local = platform.host_count == 1 and (platform.fault or len(platform.speeds) > 1)
    unknown = Cargo(ZERO, ZERO) if local else None  # within one host, nothing needs a delay
    if overrides.transfers_option:
        return lambda edge: unknown if edge.data is None else Cargo(ZERO, edge.data)
    if platform.networked:
        return lambda edge: unknown if edge.data is None else Cargo(stated(edge) or ZERO, edge.data)
    return lambda edge: unknown if platform.fault or (delay := stated(edge)) is None else Cargo(delay, ZERO)


def missing_delay(edge: DraftEdge, edges: Iterable[DraftEdge], platform: Platform, source: str) -> str:
    """Why an edge has no delay, and which option would give it one."""
    this, fixed = f"{edge.place}: the edge {edge.source!r} -> {edge.target!r}", "--delay D for one delay on all edges"
    if platform.networked:
        return f"{this} has no data size to divide by the bandwidth; give it one, or use {fixed}"
    if not platform.fault and any(other.delay is not None for other in edges):
        return f"{this} has no delay, though others have; give it one, or add {fixed}"
    derived = "" if edge.data is None else ", or --bandwidth B to derive them from the data sizes"
    return f"{source}: {platform.fault or 'gives no delays'}; add {fixed}{derived}"


def merged(
    edges: Sequence[DraftEdge], pairs: Iterable[tuple[int, int]], cargoes: Iterable[Cargo]
) -> dict[tuple[int, int], Cargo]:
    """The cargo between each pair of jobs. An edge that is stated twice has the larger delay and the larger data."""
    largest: dict[tuple[int, int], Cargo] = {}
    repeats = []
    for edge, ends, cargo in zip(edges, pairs, cargoes, strict=True):
        if ends in largest:
            repeats.append(edge)
        largest[ends] = Cargo(*map(max, cargo, largest[ends])) if ends in largest else cargo
    if repeats:
        first = repeats[0]
        text = f"{first.place}: the edge {first.source!r} -> {first.target!r} is repeated ({len(repeats)} in all)"
        caution(f"{text}; each counts once, with its longest delay")
    return largest
