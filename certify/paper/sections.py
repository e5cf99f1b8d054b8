"""The theorem section of a certificate: the LP point, the blocks, the phase counts and the lemma table."""

from collections import Counter
from fractions import Fraction

from dagcert.certify.documents import Document, Proof, exact, schedule_document
from dagcert.certify.paper.phases import chain, phase_runs
from dagcert.solver.model import Instance
from dagcert.solver.paper.conversion import Conversion
from dagcert.solver.paper.run import PaperRun, shortest_duration

Row = tuple[Fraction | int, Fraction | int]


def _tightest(rows: list[Row]) -> Row:
    return max(rows, key=lambda row: (Fraction(row[0], row[1] or 1), row[1]))


def _band_predecessors(run: PaperRun) -> Row:
    instance = run.instance
    above, below = (4 / run.delay).as_integer_ratio()
    bands = [start.numerator * above // (start.denominator * below) for start in run.point.starts]
    most = [0] * len(run.groups)
    for job, group in enumerate(run.assignment):
        if any(bands[v] == bands[job] and run.assignment[v] == group for v in instance.successors[job]):
            continue  # that successor has more such ancestors, and the same bound
        most[group] = max(most[group], sum(map(instance.work.__getitem__, instance.ancestors(job, bands, bands[job]))))
    return _tightest(
        [(most[group] * instance.work_unit, 8 * run.delay * run.groups[group].slowest) for group in set(run.assignment)]
    )


def _block_fullness(run: PaperRun) -> Fraction:
    """How near any block comes to the limit of condition (a) or (b)."""
    work, placed = run.instance.work.__getitem__, set[int]()
    ancestors, repeats = set[tuple[int, int]](), set[tuple[int, int]]()
    for _, _, jobs in run.blocks:
        ancestors.add((sum(map(work, jobs[:-1])), run.assignment[jobs[-1]]))
        repeats.add((sum(map(work, jobs)), sum(work(job) for job in jobs if job not in placed)))
        placed.update(jobs)
    return max(
        [size * run.instance.work_unit / (8 * run.delay * run.groups[group].slowest) for size, group in ancestors]
        + [Fraction(size, fresh) / run.overlap for size, fresh in repeats if fresh]
    )


def _duplicated_load(run: PaperRun) -> Row:
    rows: list[Row] = []
    for slowest in range(len(run.groups)):
        machines = {machine for group in run.groups[slowest:] for machine in group.machines}
        copied = run.instance.size_of(copy.job for copy in run.schedule if copy.machine in machines)
        assigned = run.instance.size_of(job for job, group in enumerate(run.assignment) if group >= slowest)
        rows.append((copied, run.overlap * assigned))
    return _tightest(rows)


def _height_phases_per_band(run: PaperRun) -> int:
    failures, room = 0, 8 * run.delay / shortest_duration(run.instance)
    while room >= 1:
        failures, room = failures + 1, room / run.overlap
    return 12 * len(run.groups) * (failures + 1) + 1


def theorem_section(run: PaperRun, dual: Proof) -> Document:
    """Everything that the checker needs to verify the paper's lemmas on this run."""
    instance, delay, overlap, point = run.instance, run.delay, run.overlap, run.point
    count, makespan, per_band = len(run.groups), instance.makespan(run.schedule), _height_phases_per_band(run)
    phases: Counter[str] = Counter()
    for first, beyond, kind in phase_runs(instance, run.schedule, run.groups, delay):
        phases[kind] += beyond - first
    load = sum(
        instance.size_of(job for job, own in enumerate(run.assignment) if own == index) / group.capacity
        for index, group in enumerate(run.groups)
    )
    chain_time = sum(instance.end(copy) - copy.start for copy in chain(instance, run.schedule, delay))
    heights = (4 * point.value // delay + 1) * per_band
    lemmas: dict[str, Row] = {
        "groups": (count, len(instance.machines).bit_length()),
        "band-predecessors": _band_predecessors(run),
        "assigned-load": (load, 4 * count * point.value),
        "blocks": (_block_fullness(run), 1),
        "no-idle-wait": (0, 0),  # the claim is that no machine idles; the checker measures it
        "duplicated-load": _duplicated_load(run),
        "chain-length": (chain_time, 4 * point.value),
        "chain-phases": (phases["chain"], 2 * chain_time / delay),
        "load-phases": (phases["load"], 2 * overlap * load / delay),
        "height-phases": (phases["height"], heights),
        "makespan": (makespan, 8 * point.value * (1 + overlap * count) + delay * heights),
    }
    section: Document = {
        "delay": exact(delay),
        "overlap": exact(overlap),
        "makespan": exact(makespan),
        "phases": {kind: exact(phases[kind]) for kind in ("chain", "load", "height")},
        "lemmas": {name: {"value": exact(value), "bound": exact(bound)} for name, (value, bound) in lemmas.items()},
    }
    if instance.transfer_range[0] == delay and dual.value:
        factor = (8 + 8 * overlap * count + 4 * per_band) * point.value / dual.value
        section["guarantee"] = {"factor": exact(factor), "additive": exact(per_band * delay)}
    spelled = {key: list(map(exact, row)) for key, row in {id(row): row for row in point.shares}.items()}
    return section | {
        "lp": {
            "value": exact(point.value),
            "speeds": [exact(c.top) for c in point.classes],
            "jobs": [
                {"job": name, "start": exact(start), "shares": list(spelled[id(shares)])}
                for name, start, shares in zip(instance.jobs, point.starts, point.shares, strict=True)
            ],
        },
        "dual": dual.evidence,
        "blocks": [
            {"machine": instance.machines[machine], "start": exact(start), "jobs": [instance.jobs[job] for job in jobs]}
            for machine, start, jobs in run.blocks
        ],
    }


def conversion_section(instance: Instance, conversion: Conversion, *, sourced: bool = False) -> Document:
    """What the checker needs to verify Theorem 3. Outside a theorem section it must be `sourced`."""
    section: Document = {
        "makespan": exact(instance.makespan(conversion.schedule)),
        "bound": exact(conversion.bound),
        "rounds": [[instance.jobs[job] for job in jobs] for jobs in conversion.rounds],
        "schedule": schedule_document(instance, conversion.schedule),
    }
    if sourced:
        section |= {"delay": exact(conversion.delay), "source": schedule_document(instance, conversion.source)}
    return section
