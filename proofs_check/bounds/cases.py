"""Proofs by cases: some jobs cannot all keep their windows, wherever a few of them run.

Each job has a window in each zone. Edges narrow the windows, and a case is refuted once a job has none left, or some
jobs have more work than their zones have room. Otherwise the proof names a job, and must refute every host for it: each
one that is singled out already, and a further one in each pool.

The proof speaks of one copy of each job, and of edges along which one such copy supplies another.
"""

from collections.abc import Iterator, Mapping, Sequence
from operator import add

from ..document import Node
from ..meter import charge_kept, charge_sums
from ..violations import Rejected, broken
from .grid import Grid, Row
from .windows import Lane, Windows, energy
from .zones import Zone, outward, with_host

MAX_DEPTH = 32  # each level keeps all windows in memory
FORWARD, BACKWARD = 0, 1
Neighbours = Mapping[int, Sequence[tuple[int, int]]]  # for each job in order: others, each with its edge's cargo


class Case:
    """What one case leaves to the jobs. margins[FORWARD][job] has its earliest start in each zone, and
    margins[BACKWARD][job] minus its latest end, so that both directions of an edge are the same rule.
    """

    def __init__(
        self, grid: Grid, edges: Sequence[Neighbours], zones: Sequence[Zone], margins: list[dict[int, Row]]
    ) -> None:
        self.grid, self.edges, self.zones, self.margins = grid, edges, zones, margins
        self._durations = [grid.durations[zone.pool] for zone in zones]
        sending = outward(grid, zones)
        self.routes = [list(row) for row in zip(*sending, strict=True)], sending

    def durations(self, job: int) -> Row:
        """A job's time in each zone."""
        return [durations[job] for durations in self._durations]

    def fits(self, job: int) -> list[bool]:
        """For each zone, whether earliest start + duration <= latest end."""
        sums = map(add, map(add, self.margins[FORWARD][job], self.margins[BACKWARD][job]), self.durations(job))
        return [total <= 0 for total in sums]

    def close(self, job: int, kept: Sequence[bool]) -> bool:
        """Take a job's other windows away, by margins of `never`. Returns whether it still had any of them."""
        never, (starts, ends) = self.grid.never, (side[job] for side in self.margins)
        if gone := [place for place, keep in enumerate(kept) if not keep and min(starts[place], ends[place]) < never]:
            for side, row in zip(self.margins, (starts, ends), strict=True):
                side[job] = [max(time, never) if place in gone else time for place, time in enumerate(row)]
        return bool(gone)

    def pass_on(self, side: int, job: int) -> Iterator[int]:
        """A successor starts no sooner than the job's end + transfer, in the best of the job's zones; a predecessor
        ends no later than its start - transfer. Yields the neighbours whose windows this narrows.
        """
        margins, done = self.margins[side], list(map(add, self.margins[side][job], self.durations(job)))
        charge_sums((20 + 3 * len(done)) * (2 + len(self.edges[side][job])), self.grid.never)
        reached: dict[int, Row] = {}
        for other, cargo in self.edges[side][job]:
            if cargo not in reached:
                reached[cargo] = self.grid.across(self.routes[side], cargo, done)
            if (narrower := list(map(max, margins[other], reached[cargo]))) != margins[other]:
                margins[other] = narrower
                yield other

    def narrow(self, changed: set[int]) -> bool:
        """Apply the edges, from the changed jobs on, until they say no more. Returns whether each job has a window."""
        pending, side = [set(changed), set(changed)], FORWARD
        while pending[FORWARD] or pending[BACKWARD]:
            charge_sums(len(self.edges[side]), 0)
            for job in self.edges[side]:
                if job in pending[side]:
                    charge_kept(3 * len(self.zones), self.grid.never)
                    pending[side].remove(job)
                    if not any(fitting := self.fits(job)):
                        return False
                    if self.close(job, fitting):
                        pending[1 - side].add(job)
                    pending[side].update(self.pass_on(side, job))
            side = 1 - side
        return True

    def windows(self, jobs: Sequence[int]) -> Windows:
        """Some jobs' windows, zone by zone."""
        charge_kept(len(self.zones) * (len(jobs) + 4), self.grid.never)
        starts, ends = ([side[job] for job in jobs] for side in self.margins)
        lanes = [
            Lane(zone.machines, zone.pool, [row[place] for row in starts], [-row[place] for row in ends])
            for place, zone in enumerate(self.zones)
        ]
        return Windows(self.grid, jobs, lanes)

    def least_work(self, job: int) -> int:
        """A job's time over the pace, in the best zone that it fits."""
        options = zip(self.zones, self.durations(job), self.fits(job), strict=True)
        return min(time // self.grid.paces[zone.pool] for zone, time, fits in options if fits)

    def on_host(self, job: int, host: int) -> "Case | None":
        """The case that a job runs on a host that is already singled out, or None if that leaves a job no window."""
        kept = [fits and zone.host == host for zone, fits in zip(self.zones, self.fits(job), strict=True)]
        return self._with(job, self.zones, kept) if any(kept) else None

    def on_new_host(self, job: int, place: int) -> "Case | None":
        """The same for a job in the zone at this place, which is on no such host. Its host is now singled out."""
        if not self.fits(job)[place]:
            return None
        zones = with_host(self.grid, self.zones, pool := self.zones[place].pool)
        return self._with(job, zones, [(zone.host, zone.pool) == (zones[-1].host, pool) for zone in zones])

    def _with(self, job: int, zones: Sequence[Zone], kept: Sequence[bool]) -> "Case | None":
        """A zone on a new host has the windows of its pool's zone on no host. Those change only from the job on,
        unless hosts hold several pools: then the split can end a free route.
        """
        places = {zone[1:]: place for place, zone in enumerate(self.zones)}
        origins = [places[zone[1:] if zone[1:] in places else (zone.pool, 0)] for zone in zones]
        charge_sums(2 * (10 + 2 * len(zones)) * len(self.edges[FORWARD]), 0)
        margins = [{other: list(map(row.__getitem__, origins)) for other, row in side.items()} for side in self.margins]
        case = Case(self.grid, self.edges, zones, margins)
        case.close(job, kept)
        mixed = any(len(around.near) > 1 for around in self.grid.around)
        return case if case.narrow(set(self.edges[FORWARD]) if mixed else {job}) else None


def first_case(windows: Windows, edges: Sequence[tuple[int, int]]) -> Case | None:
    """The case in which nothing is assumed beyond these windows, a lane per pool; or None if the edges close one."""
    grid, jobs = windows.grid, sorted(windows.jobs, key=windows.grid.graph.rank.__getitem__)
    charge_kept((5 + 2 * len(windows.lanes)) * len(jobs) + len(edges), 0)
    later: dict[int, list[tuple[int, int]]] = {job: [] for job in jobs}
    earlier: dict[int, list[tuple[int, int]]] = {job: [] for job in reversed(jobs)}
    for source, target in edges:
        if source in later and target in later:
            later[source].append((target, grid.graph.edges[source, target]))
            earlier[target].append((source, grid.graph.edges[source, target]))
    starts = {job: [lane.opens[place] for lane in windows.lanes] for place, job in enumerate(windows.jobs)}
    ends = {job: [-lane.closes[place] for lane in windows.lanes] for place, job in enumerate(windows.jobs)}
    case = Case(grid, (later, earlier), [Zone(lane.machines, lane.pool) for lane in windows.lanes], [starts, ends])
    return case if case.narrow(set(jobs)) else None


def subcases(case: Case, job: int) -> Iterator[Case | None]:
    """A job runs on one of the hosts singled out so far, or else on another, in one of the pools that are left."""
    for host in range(1, case.zones[-1].host + 1):
        yield case.on_host(job, host)
    for place, zone in enumerate(case.zones):
        if not zone.host:
            yield case.on_new_host(job, place)


def refute(case: Case | None, proof: Node, depth: int = 0) -> list[int]:
    """Hold a proof against a case: by the energy rule, or by a proof for each subcase. Returns the jobs split on.

    A case that leaves some job no window needs no proof.
    """
    if case is None:
        return []
    if proof.value is None:
        proof.reject("every job has a window in this case, so it needs a proof", "cases")
    grid = case.grid
    if proof.rule(("energy", "cases")) == "cases":
        fields = proof.fields("rule job cases")
        (job,) = _among(case, [fields["job"].name(grid.problem.job_index)], proof)
        if depth == MAX_DEPTH:
            proof.reject(f"the cases are nested more than {MAX_DEPTH} deep", "cases")
        proofs = fields["cases"].items(length=case.zones[-1].host + sum(not zone.host for zone in case.zones))
        placed = [job]
        for subcase, own_proof in zip(subcases(case, job), proofs, strict=True):
            placed += refute(subcase, own_proof, depth + 1)
        return placed
    jobs = _among(case, proof.fields("rule jobs")["jobs"].names(grid.problem.job_index), proof)
    sides = energy(case.windows(jobs), list(map(case.least_work, jobs)))
    if not sides.impossible:
        text = f"{proof.place}: the evidence does not rule this case out"
        raise Rejected(broken("cases", text, sides.need * sides.unit, ">", sides.have * sides.unit))
    return []


def _among(case: Case, jobs: list[int], node: Node) -> list[int]:
    if not all(job in case.edges[FORWARD] for job in jobs):
        node.reject("it names a job that the proof is not about", "cases")
    return jobs
