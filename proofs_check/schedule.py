"""The rules of a valid schedule. Each finds all of its violations."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import groupby
from typing import NamedTuple

from .clock import common_denominator, times
from .document import Node
from .meter import charge_products, charge_sums, fraction
from .numerals import show
from .problem import Problem
from .transfers import real_transfers, uniform_transfers
from .violations import Violation, Violations, broken


class Copy(NamedTuple):
    """One run of a job, with its times in the ticks of its timetable."""

    job: int
    machine: int
    start: int
    end: int


class Timetable:
    """Copies on a clock of `scale` ticks per time unit, which makes every start, duration and transfer whole.

    With `one_delay`, every result takes that long between any two machines.
    `delay` is a bound on every transfer in ticks, and with `one_delay` its length.
    """

    def __init__(
        self, problem: Problem, copies: Sequence[tuple[int, int, Fraction]], one_delay: Fraction | None = None
    ) -> None:
        self.problem = problem
        starts = [start for _, _, start in copies]
        durations = [problem.duration(job, machine) or 0 for job, machine, _ in copies]
        used = {machine for _, machine, _ in copies}
        transfers = real_transfers(problem, used) if one_delay is None else uniform_transfers(problem, one_delay)
        links, self.between_sites = transfers.links.values(), transfers.between_sites
        parts = transfers.delays, [link.latency for link in links], [link.slowness for link in links]
        self.scale = common_denominator(starts, durations, *parts)
        delays, latencies, rates = (times(part, self.scale) for part in parts)
        self.host, self.site, self.most_data = transfers.host, transfers.site, max(transfers.data, default=0)
        self.cargoes = list(zip(delays, transfers.data, strict=True))
        self.links = dict(zip(transfers.links, zip(latencies, rates, strict=True), strict=True))
        self.delay = max(delays, default=0) + max(latencies, default=0) + self.most_data * max(rates, default=0)
        self.copies = []
        self.on_host: list[dict[int, int]] = [{} for _ in problem.jobs]  # each job's first end, by host
        self.at_site: list[dict[int, int]] = [{} for _ in problem.jobs]
        spans = zip(times(starts, self.scale), times(durations, self.scale), strict=True)
        for (job, machine, _), (start, duration) in zip(copies, spans, strict=True):
            end, host, site = start + duration, self.host[machine], self.site[machine]
            self.copies.append(Copy(job, machine, start, end))
            self.on_host[job][host] = min(end, self.on_host[job].get(host, end))
            self.at_site[job][site] = min(end, self.at_site[job].get(site, end))
        self.first_end = [min(ends.values(), default=0) for ends in self.at_site]
        self.most_sites = max(map(len, self.at_site))
        self.makespan = self.time(max((copy.end for copy in self.copies), default=0))
        self.longest = self.delay + max((max(-copy.start, copy.end) for copy in self.copies), default=0)

    def time(self, ticks: int) -> Fraction:
        """Ticks in the user's unit."""
        return fraction(ticks, self.scale)


def read_copies(node: Node, problem: Problem, found: Violations) -> list[tuple[int, int, Fraction]]:
    """Each copy names a job and a machine that it may use, and a stated end is its start plus its duration."""
    node.expect_format("schedule")
    copies = []
    for item in node.fields("format copies")["copies"].items(empty=True):
        entry = item.fields("job machine start", "end")
        job, machine, start = entry["job"].text(), entry["machine"].text(), entry["start"].number()
        if job not in problem.job_index:
            found.add(Violation("unknown-job", f"{job} runs on {machine}, but is no job here", (job,), (machine,)))
        elif machine not in problem.machine_index:
            text = f"{job} runs on {machine}, but there is no such machine"
            found.add(Violation("unknown-machine", text, (job,), (machine,)))
        else:
            copies.append((problem.job_index[job], problem.machine_index[machine], start))
            if copies[-1][0] in problem.times and problem.duration(*copies[-1][:2]) is None:
                found.add(Violation("forbidden-machine", f"{job} may not run on {machine}", (job,), (machine,)))
            elif "end" in entry:
                stated, duration = entry["end"].number() - start, problem.duration(*copies[-1][:2]) or 0
                if stated != duration:
                    text = f"{job} is given {show(stated)} on {machine}, but takes {show(duration)} there"
                    found.add(broken("duration", text, stated, "=", duration, [job], [machine]))
    return copies


def check_validity(table: Timetable, duplication: bool, found: Violations) -> None:
    """Find all the ways in which a timetable is not a valid schedule."""
    _check_copy_counts(table, duplication, found)
    found.add_each("overlap", _overlaps(table), partial(_overlap, table))
    found.add_each("negative-start", [copy for copy in table.copies if copy.start < 0], partial(_negative, table))
    for _, repeats in groupby(table.copies, key=lambda copy: (copy.job, copy.machine)):
        _check_inputs(table, list(repeats), found)


def _check_copy_counts(table: Timetable, duplication: bool, found: Violations) -> None:
    """Every job has a copy, at most one per machine, and without duplication just one."""
    places: list[list[str]] = [[] for _ in table.problem.jobs]
    for copy in table.copies:
        places[copy.job].append(table.problem.machines[copy.machine])
    for job, machines in zip(table.problem.jobs, places, strict=True):
        if not machines:
            found.add(broken("missing-job", f"{job} is never run on any machine of the instance", 0, ">=", 1, [job]))
        elif len(set(machines)) < len(machines):
            text = f"{job} runs more than once on one machine: its copies are on {', '.join(machines)}"
            found.add(broken("repeated-copy", text, len(machines), "<=", len(set(machines)), [job], machines))
        elif len(machines) > 1 and not duplication:
            text = f"{job} runs on {', '.join(machines)}, but duplication is not allowed"
            found.add(broken("duplication", text, len(machines), "<=", 1, [job], machines))


def _overlaps(table: Timetable) -> list[tuple[Copy, Copy]]:
    """The copies of positive length that start while an earlier one runs on their machine, each with that one."""
    rows = defaultdict(list)
    for copy in sorted(table.copies, key=lambda copy: copy.start):
        if copy.end > copy.start:
            rows[copy.machine].append(copy)
    overlaps = []
    for running, *later in rows.values():
        for copy in later:
            if copy.start < running.end:
                overlaps.append((copy, running))
            if copy.end > running.end:
                running = copy
    return overlaps


def _arrival(table: Timetable, source: int, copy: Copy) -> int:
    """When a result is first on a copy's machine: as it ends on that host, or a transfer after it ends elsewhere."""
    delay, data = table.cargoes[table.problem.graph.edges[source, copy.job]]
    local, receiver = table.on_host[source].get(table.host[copy.machine]), table.site[copy.machine]
    arrivals = [] if local is None else [local]
    for sender, end in table.at_site[source].items():
        if (link := table.between_sites(sender, receiver)) in table.links:  # else that copy is on this host
            latency, rate = table.links[link]
            arrivals.append(end + delay + latency + data * rate)
    return min(arrivals)


def _check_inputs(table: Timetable, copies: Sequence[Copy], found: Violations) -> None:
    """These copies of one job on one machine start after each input arrives. One without a copy is a missing job."""
    sources = table.problem.graph.predecessors[copies[0].job]
    charge_products((12 + 6 * table.most_sites) * len(sources), table.longest, table.most_data)
    charge_sums(2 * len(copies) * len(sources), table.longest)
    sent_by = min(copy.start for copy in copies) - table.delay  # what ends by then is in time over any link
    doubtful = [source for source in sources if table.first_end[source] > sent_by and table.at_site[source]]
    arrivals = [(source, _arrival(table, source, copies[0])) for source in doubtful]
    for copy in copies:
        if late := [source for source, arrival in arrivals if copy.start < arrival]:
            found.add_each("early-start", late, partial(_early_start, table, copy))


def _overlap(table: Timetable, pair: tuple[Copy, Copy]) -> Violation:
    copy, running = pair
    (job, other), machine = table.problem.names([copy.job, running.job]), table.problem.machines[copy.machine]
    start, end = table.time(copy.start), table.time(running.end)
    text = f"{job} starts at {show(start)} on {machine}, but {other} runs there until {show(end)}"
    return broken("overlap", text, start, ">=", end, [job, other], [machine])


def _negative(table: Timetable, copy: Copy) -> Violation:
    job, machine, start = table.problem.jobs[copy.job], table.problem.machines[copy.machine], table.time(copy.start)
    return broken("negative-start", f"{job} starts before 0 on {machine}", start, ">=", 0, [job], [machine])


def _early_start(table: Timetable, copy: Copy, source: int) -> Violation:
    (job, other), machine = table.problem.names([copy.job, source]), table.problem.machines[copy.machine]
    start, due = table.time(copy.start), table.time(_arrival(table, source, copy))
    text = f"{job} starts at {show(start)} on {machine}, but the result of {other} arrives at {show(due)}"
    return broken("early-start", text, start, ">=", due, [job, other], [machine])
