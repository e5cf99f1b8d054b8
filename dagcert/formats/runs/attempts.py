"""Which of the recorded attempts count: those of the last run, and of each job the last."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction

from dagcert.errors import InputError, caution, listed
from dagcert.formats.runs.record import Attempt, Run, doubt_wide_jobs

_SUCCEEDED = ("completed", "success", "cached")
_FAILED = ("failed", "aborted", "error", "timeout", "cancelled", "up_for_retry")
_PASSED_OVER = ("skipped", "upstream_failed", "removed")
_UNFINISHED = ("new", "submitted", "scheduled", "queued", "running", "deferred", "up_for_reschedule", "up_for_retry")


def counted_attempts(
    attempts: Sequence[Attempt], source: str, jobs: Collection[str], timing: bool = False, tool: str | None = None
) -> Run:
    """The run that some attempts make up. With `timing`, a cached task counts as having run."""
    instances: dict[str, dict[int, str]] = {}
    tries = defaultdict(list)
    attempts = _last_run(attempts, source, jobs)
    uses = Counter(job for job, _ in {(attempt.job, attempt.map_index) for attempt in attempts})
    for attempt in attempts:
        job = attempt.job
        if attempt.map_index is not None and (uses[job] > 1 or job not in jobs):
            job = f"{job}[{attempt.map_index}]"
            instances.setdefault(attempt.job, {})[attempt.map_index] = job
        tries[job].append(attempt._replace(job=job))
    counted, moments = {}, []
    for job, own in tries.items():
        last = _last_attempt(own, tool)
        if (last.state == "cached" and not timing) or (last.state in _PASSED_OVER and not last.duration):
            continue
        if last.start is not None and last.end is not None and last.end < last.start:
            raise InputError(f"{last.place}: the end is before the start; correct one of them, or add dates and zones")
        counted[job] = last
        moments += _beginnings(own)
    if retried := [job for job, last in counted.items() if len(tries[job]) > 1 or last.number > 1]:
        caution(f"{source}: these jobs were retried, and only the last attempt counts: {listed(retried)}")
    if failed := [job for job, last in counted.items() if last.state in _FAILED]:
        caution(f"{source}: these jobs did not succeed, and count with the time until they stopped: {listed(failed)}")
    doubt_wide_jobs([job for job, last in counted.items() if last.cores > 1], source)
    counted = {job: last._replace(cores=1) for job, last in counted.items()}
    idle = frozenset(tries.keys() - counted.keys())
    return Run(source, counted, first=min(moments, default=None), idle=idle, instances=instances)


def _beginnings(attempts: Iterable[Attempt]) -> list[Fraction]:
    return [time for attempt in attempts for time in (attempt.start, attempt.submitted) if time is not None]


def _last_run(attempts: Sequence[Attempt], source: str, jobs: Collection[str]) -> Sequence[Attempt]:
    """Of several runs, the latest that is of this graph and has finished."""
    batches = defaultdict(list)
    for attempt in attempts:
        batches[attempt.batch].append(attempt)
    if len(batches) < 2 or len({attempt.job for attempt in attempts}) == len(attempts) == len(batches):
        return attempts

    def merit(batch: str) -> tuple[bool, bool, bool, Fraction]:
        own = batches[batch]
        known = [attempt.job in jobs for attempt in own]
        finished = not any(attempt.state in _UNFINISHED for attempt in own)
        return any(known), finished, all(known), min(_beginnings(own), default=Fraction(0))

    chosen = max(reversed(batches), key=merit)
    caution(f"{source}: holds {len(batches)} runs, and only {chosen!r} is read; for another, keep just its rows")
    return batches[chosen]


def _last_attempt(own: list[Attempt], tool: str | None) -> Attempt:
    """The last by its number, or else by its start. Rows that cannot be tries of one task are refused."""
    first = own[0]
    if len(own) == 1:
        return first
    if len(labels := dict.fromkeys(attempt.label for attempt in own)) > 1:
        remedy = "give the graph a job for each task, under the task's name"
        raise InputError(f"{own[1].place}: the job {first.job!r} has several tasks: {listed(labels)}; {remedy}")
    numbers = [attempt.number for attempt in own if attempt.state in ("", *_SUCCEEDED)]
    if tool == "Nextflow" and len(numbers) > 1 and (own[0].state or len(set(numbers)) < len(numbers)):
        raise InputError(f"{own[1].place}: several tasks are named {first.job!r}; give each its own tag")

    def lateness(attempt: Attempt) -> tuple[int, list[Fraction], bool]:
        return attempt.number, _beginnings([attempt]), attempt.state not in _FAILED

    *_, rival, last = sorted(own, key=lateness)
    if lateness(rival) == lateness(last) and last.state not in _FAILED:
        raise InputError(f"{last.place}: {first.job!r} has a second row; keep one")
    return last
