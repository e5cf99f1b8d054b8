"""The chain of long copies and the phase counts. Phases can number 10^15, so they are handled as ranges."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby

from ..meter import charge_products
from ..schedule import Copy
from ..verdict import Phases
from .ranges import Ranges, covered
from .reference import Reference


def long_copies(reference: Reference) -> list[Copy]:
    """The copies that run for longer than 8ρ."""
    return [copy for copy in reference.table.copies if copy.end - copy.start > 8 * reference.delay]


def chain(reference: Reference) -> list[Copy]:
    """The last-ending long copy, then the last-ending one among its ancestors, and so on. Later blocks win ties."""
    copies = sorted(long_copies(reference), key=lambda copy: copy.end)
    own = {copy.job: position for position, copy in enumerate(copies)}
    before, graph = [-1] * len(reference.problem.jobs), reference.problem.graph
    for job in graph.order:
        before[job] = max((max(before[u], own.get(u, -1)) for u in graph.predecessors[job]), default=-1)
    links, position = [], len(copies) - 1
    while position >= 0:
        links.append(copies[position])
        position = before[copies[position].job]
    return links


def _busy(copies: Iterable[Copy], delay: int) -> Ranges:
    """The phases in which these copies, which do not overlap, run for at least ρ/2."""
    ranges: Ranges = []
    pieces = []
    for copy in copies:
        first, last = copy.start // delay, copy.end // delay
        if first == last:
            pieces.append((first, copy.end - copy.start))
        else:
            pieces += [(first, (first + 1) * delay - copy.start), (last, copy.end - last * delay)]
            ranges.append((first + 1, last))
    for phase, own in groupby(sorted(pieces), key=lambda piece: piece[0]):
        if 2 * sum(time for _, time in own) >= delay:
            ranges.append((phase, phase + 1))
    return ranges


def count_phases(reference: Reference, links: list[Copy]) -> Phases:
    """Chain phases are busy with the chain. Of the rest, load phases are busy on all machines of some group."""
    rows = defaultdict(list)
    for copy in reference.table.copies:
        rows[copy.machine].append(copy)
    charge_products(8 * len(reference.table.copies), reference.table.longest, reference.delay)
    with_chain = _busy(links, reference.delay)
    either = list(with_chain)
    for members in reference.point.groups.members:
        either += covered((span for i in members for span in _busy(rows[i], reference.delay)), len(members))
    chains, both = (sum(beyond - first for first, beyond in covered(spans, 1)) for spans in (with_chain, either))
    total = -(-max(copy.end for copy in reference.table.copies) // reference.delay)
    return Phases(chains, both - chains, total - both)
