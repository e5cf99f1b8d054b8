"""List scheduling: each job goes into the gap where it ends first, with copies of the ancestors that it waits for.

Jobs come in a given order, and none is moved once it is placed. A job is tried on each host. If its last input comes
from another host, the job that sends it is put on trial there too, then the one that this waits for, and so on while
that helps. Take a → b, where a takes 1 and the delay is 20: on an idle host b starts at 21, but at 1 behind its own
copy of a.

The host with the least cost wins. That is the job's end, plus the charges of a `Recipe`, which stand in for what a
greedy choice cannot see: the room that copies take from later jobs, and where the job's successors will want its
result. A job's partners are the placed jobs with which it shares a consumer.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.compiled import compiled, inner
from dagcert.solver.search.graph import BITS, NEVER, Graph
from dagcert.solver.search.results import Results, arrival, duration, no_results, note, over_link, waste
from dagcert.solver.sorting import copy_first

FEW = 6  # consumers of a job, and inputs of each, among which its partners are sought
PATIENCE = 3  # further ancestors to try after the last one that helped, or a third of the depth if that is more
BATCH, BATCH_HOSTS = 2000, 32  # jobs that are placed between two looks at the clock; on more hosts, fewer


class Recipe(NamedTuple):
    """How to make one list schedule. The jobs go by upward rank, on times between the least and the mean."""

    hosts: Ints
    depth: int  # how many copies of ancestors a job may bring along
    thrift: float  # the charge for each, as a share of its duration
    transfer_weight: float  # in the ranks
    noise: float = 0.0  # the spread of the logarithms of the factors on the times
    mean_weight: float = 0.5  # 0 for the least times and 1 for the mean
    foresight: float = 0.0  # the weight of what a host means for the jobs that follow
    economy: float = 0.0  # the weight of wasted capacity
    affinity: float = 0.0  # the charge, in mean transfers, for a host without the job's partners
    locality: float = 0.0  # by how many levels a job may fall behind for coming late in a depth-first walk
    loyalty: float = 0.0  # the charge, in mean transfers, for leaving the host of a job's strip
    backward: bool = False  # from the last job to the first, which allows no duplication
    draws: Floats | float = 0.0  # per job, the normal deviate that the noise scales


class _Plan(NamedTuple):
    """The schedule so far, and the copies on trial for one host."""

    starts: Floats  # per machine, of its busy stretches in order
    ends: Floats
    counts: Ints
    shortest: float  # a little less than any copy that takes time
    in_use: Ints  # per host, its number of copies
    economy: float  # the charge for wasted capacity
    affinity: float  # and that for a host which has none of a job's partners
    results: Results
    ahead: Floats  # per job and host, what the choice of the host costs beyond the job's own end; or empty
    trial: Ints  # jobs, in rising order
    trial_machines: Ints
    trial_starts: Floats
    trial_ends: Floats
    awaited: Ints  # per job on trial, the predecessor whose result arrives last, or -1
    work: Ints


@inner
def _gap(plan: _Plan, machine: int, start: float, time: float, on_trial: int) -> float:
    """The first start from `start` on that overlaps neither a placed copy nor one of the first copies on trial."""
    low, high = 0, plan.counts[machine]
    while low < high:
        middle = (low + high) // 2
        if plan.ends[machine, middle] <= start:
            low = middle + 1
        else:
            high = middle
    while True:
        while low < plan.counts[machine] and plan.starts[machine, low] < start + time:
            start = max(start, plan.ends[machine, low])
            low += 1
            plan.work[0] += 1
        before = start
        for index in range(on_trial):
            begin, end = plan.trial_starts[index], plan.trial_ends[index]
            if plan.trial_machines[index] == machine and begin < end and begin < start + time and start < end:
                start = end
        if start == before:
            return start


@inner
def _place(graph: Graph, plan: _Plan, host: int, index: int) -> None:
    """Give a copy on trial the machine of the host on which it ends first."""
    job, bank = plan.trial[index], graph.host_start[host]
    plan.trial_ends[index] = NEVER
    while bank < graph.host_start[host + 1]:
        ready, awaited, time = 0.0, -1, duration(graph, job, bank)
        for edge in range(graph.input_start[job], graph.input_start[job + 1]):
            there = arrival(graph, plan.results, edge, bank)
            if there > ready:
                ready, awaited = there, graph.inputs[edge]
        plan.work[0] += 8 + graph.input_start[job + 1] - graph.input_start[job]
        for machine in range(bank, graph.bank_end[bank]):
            if ready + time >= plan.trial_ends[index]:
                break
            start = _gap(plan, machine, ready, time, index) if time > 0 else ready
            plan.work[0] += 4
            if start + time < plan.trial_ends[index]:
                plan.trial_machines[index], plan.awaited[index] = machine, awaited
                plan.trial_starts[index], plan.trial_ends[index] = start, start + time
        bank = graph.bank_end[bank]


@inner
def _try(graph: Graph, plan: _Plan, host: int, count: int) -> float:
    """Time the copies on trial, and return when the last one ends."""
    for index in range(count):
        _place(graph, plan, host, index)
        plan.results.local[plan.trial[index], host] = plan.trial_ends[index]
    return float(plan.trial_ends[count - 1])


@inner
def _least_time(graph: Graph, job: int, host: int) -> float:
    least, bank = NEVER, graph.host_start[host]
    while bank < graph.host_start[host + 1]:
        least, bank = min(least, duration(graph, job, bank)), graph.bank_end[bank]
    return least


@inner
def _add_awaited(graph: Graph, plan: _Plan, host: int, count: int) -> bool:
    """Follow the latest inputs back from the last job on trial, and put on trial the first that comes from afar."""
    source = plan.awaited[count - 1]
    for index in range(count - 2, -1, -1):
        if plan.trial[index] == source:
            source = plan.awaited[index]
    if source < 0 or plan.results.local[source, host] < NEVER or _least_time(graph, source, host) >= NEVER:
        return False
    while count > 0 and plan.trial[count - 1] > source:
        plan.trial[count] = plan.trial[count - 1]
        count -= 1
    plan.trial[count] = source
    return True


@inner
def _estranged(graph: Graph, plan: _Plan, job: int, host: int) -> float:
    """The share of the job's partners, the placed jobs with which it has a consumer in common, that a host lacks."""
    partners = missing = 0
    for output in range(graph.output_start[job], min(graph.output_start[job + 1], graph.output_start[job] + FEW)):
        first, beyond = graph.input_start[graph.outputs[output]], graph.input_start[graph.outputs[output] + 1]
        for edge in range(max(first, beyond - FEW), beyond):
            if plan.results.first[graph.inputs[edge]] < NEVER:
                partners += 1
                missing += plan.results.local[graph.inputs[edge], host] == NEVER
    plan.work[0] += partners
    return missing / max(1, partners)


@inner
def _choose(graph: Graph, plan: _Plan, job: int, hosts: Ints, thrift: float, chosen: Ints) -> tuple[int, int]:
    """The best host for a job, and the number of jobs to run there, which are left in `chosen`.

    A job that may use none of the hosts goes to its fastest machine's. An idle host that looks like the idle one
    before it is passed over, and is charged the same work.
    """
    best, best_host, best_count, chosen[0] = NEVER, graph.host[graph.fastest[job]], 1, job
    ready, idle_shape, idle_ahead, idle_work = 0.0, -1, 0.0, 0
    for edge in range(graph.input_start[job], graph.input_start[job + 1]):
        ready = max(ready, plan.results.first[graph.inputs[edge]])
    for place in range(len(hosts)):
        host = hosts[place]
        if ready + graph.sizes[job] >= best:
            break
        ahead = plan.ahead[job, host] if len(plan.ahead) else 0.0
        if plan.affinity:
            ahead += plan.affinity * _estranged(graph, plan, job, host)
        if ready + _least_time(graph, job, host) + ahead >= best:
            continue
        if not plan.in_use[host] and graph.shape[host] == idle_shape and ahead >= idle_ahead:
            plan.work[0] += idle_work
            continue
        plan.trial[0], own_best, work_before = job, NEVER, plan.work[0]
        count = improved = 1
        while True:
            cost = _try(graph, plan, host, count) + ahead
            if plan.economy:
                cost += plan.economy * waste(graph, job, plan.trial_machines[count - 1])
            for index in range(count - 1):
                cost += thrift * duration(graph, plan.trial[index], plan.trial_machines[index])
            if cost < own_best:
                own_best, improved = cost, count
            if cost < best:
                best, best_host, best_count = cost, host, count
                copy_first(chosen, plan.trial, count)
            is_spent = count == len(chosen) or count >= improved + max(PATIENCE, len(chosen) // 3)
            if is_spent or not _add_awaited(graph, plan, host, count):
                break
            count += 1
        for index in range(count):
            plan.results.local[plan.trial[index], host] = NEVER
        if not plan.in_use[host]:
            idle_shape, idle_ahead, idle_work = graph.shape[host], ahead, plan.work[0] - work_before
    return best_host, best_count


@inner
def _occupy(plan: _Plan, machine: int, start: float, end: float) -> None:
    """Make a machine busy. A gap that is too short for any job is closed, so that no search has to pass it."""
    starts, ends, count = plan.starts[machine], plan.ends[machine], plan.counts[machine]
    low = high = count  # the stretches in [low, high) merge with the new one
    while low > 0 and ends[low - 1] + plan.shortest > start:
        low -= 1
        high = low if starts[low] >= end + plan.shortest else high
    if low < high:
        start, end = min(start, starts[low]), max(end, ends[high - 1])
    shift = low + 1 - high
    for step in range(count - high if shift else 0):
        place = count - 1 - step if shift > 0 else high + step
        starts[place + shift], ends[place + shift] = starts[place], ends[place]
    starts[low], ends[low], plan.counts[machine] = start, end, count + shift


@compiled
def _fill(
    graph: Graph, plan: _Plan, batch: Ints, hosts: Ints, thrift: float, chosen: Ints, codes: Ints, starts: Floats
) -> int:
    """Place some more jobs, and return how many copies they take. `codes` has room for one each, at least."""
    length = 0
    for done in range(len(batch)):
        most = max(1, min(len(chosen), len(codes) - length - (len(batch) - done)))
        host, count = _choose(graph, plan, batch[done], hosts, thrift, chosen[:most])
        copy_first(plan.trial, chosen, count)
        _try(graph, plan, host, count)
        plan.in_use[host] += count
        for index in range(count):
            job, machine, start = chosen[index], plan.trial_machines[index], plan.trial_starts[index]
            note(graph, plan.results, job, machine, plan.trial_ends[index])
            if duration(graph, job, machine) > 0:
                _occupy(plan, machine, start, plan.trial_ends[index])
            codes[length], starts[length] = job << BITS | machine, start
            length += 1
    return length


@compiled
def _look_ahead(graph: Graph, hosts: Ints, weight: float, ahead: Floats) -> None:
    """Fill `ahead`, which is all 0, with weighted path lengths from each job's end, less that from its best host.

    As in PEFT no machine is ever busy. A successor either stays on the host or goes to its own best.
    """
    for job in range(len(ahead) - 1, -1, -1):
        best, away, least = NEVER, graph.fastest[job], NEVER
        for place in range(len(hosts)):
            host = hosts[place]
            least = min(least, ahead[job, host])
            if ahead[job, host] + _least_time(graph, job, host) < best:
                best, away = ahead[job, host] + _least_time(graph, job, host), graph.host_start[host]
        best = best if best < NEVER else least + graph.sizes[job]
        for place in range(len(hosts)):
            host = hosts[place]
            stay = ahead[job, host] + _least_time(graph, job, host)
            for edge in range(graph.input_start[job], graph.input_start[job + 1]):
                leave = best + graph.delays[edge] + over_link(graph, graph.data[edge], graph.host_start[host], away)
                ahead[graph.inputs[edge], host] = max(ahead[graph.inputs[edge], host], min(stay, leave))
            ahead[job, host] = weight * (ahead[job, host] - least)


def list_schedule(
    graph: Graph, order: Ints, recipe: Recipe, transfer: float, homes: Ints | None, has_time_for: Callable[[int], bool]
) -> tuple[Ints, int]:
    """Place the jobs in a topological order on the recipe's hosts: the sequence, and the work done.

    `transfer` is the mean transfer, and `homes` has the host to which each job is loyal. The copying ends early if
    there is no time for the extra copies made so far.
    """
    jobs, machines, hosts, depth = len(order), len(graph.paces), recipe.hosts, recipe.depth
    plan = _Plan(
        starts=np.empty((machines, jobs)),
        ends=np.empty((machines, jobs)),
        counts=np.zeros(machines, np.int64),
        shortest=0.999 * float(graph.times.min(where=graph.times > 0, initial=NEVER)),
        in_use=np.zeros(len(graph.shape), np.int64),
        economy=recipe.economy,
        affinity=recipe.affinity * transfer,
        results=no_results(graph),
        ahead=np.zeros((jobs if recipe.foresight or homes is not None else 0, len(graph.shape))),
        trial=np.empty(depth + 1, np.int64),
        trial_machines=np.empty(depth + 1, np.int64),
        trial_starts=np.empty(depth + 1),
        trial_ends=np.empty(depth + 1),
        awaited=np.empty(depth + 1, np.int64),
        work=np.zeros(1, np.int64),
    )
    if recipe.foresight:
        _look_ahead(graph, hosts, recipe.foresight, plan.ahead)
        plan.work[0] += len(hosts) * (jobs + len(graph.inputs))
    if homes is not None:
        plan.ahead[:] += recipe.loyalty * transfer
        plan.ahead[np.arange(jobs), homes] -= recipe.loyalty * transfer
    room = jobs * min(len(hosts), depth + 1)
    codes, starts = np.empty(room, np.int64), np.empty(room)
    length, chosen = 0, np.empty(depth + 1, np.int64)
    step = max(1, BATCH * BATCH_HOSTS // max(BATCH_HOSTS, len(hosts)))
    for done in range(0, jobs, step):
        if done and not has_time_for(length - done):
            chosen = chosen[:1]
        batch, free = order[done : done + step], slice(length, room - max(0, jobs - done - step))
        length += _fill(graph, plan, batch, hosts, recipe.thrift, chosen, codes[free], starts[free])
    return codes[np.lexsort((codes[:length], starts[:length]))], int(plan.work[0])
