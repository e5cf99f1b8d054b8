"""Which of the recorded attempts count: those of the last run, and of each job the last."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from dagcert.errors import InputError, caution, listed
from dagcert.formats.runs.record import Attempt, Run, chosen, doubt_wide_jobs

_SUCCEEDED = ("completed", "success", "cached")
FAILED = ("failed", "aborted", "error", "timeout", "cancelled", "up_for_retry")
_OWN_NAME = {"Nextflow": "tag", "Slurm": "name, or name the graph's jobs by their ids"}
_PASSED_OVER = ("skipped", "upstream_failed", "removed")
_UNFINISHED = (
    "new",
    "submitted",
    "scheduled",
    "queued",
    "running",
    "deferred",
    "up_for_reschedule",
    "up_for_retry",
    "pending",
    "restarting",
)


def counted_attempts(
    attempts: Sequence[Attempt],
    source: str,
    jobs: Collection[str],
    timing: bool = False,
    tool: str | None = None,
    number: int | None = None,
) -> Run:
    """The run that some attempts make up, or the one with a `number`. With `timing`, a cached task counts as having
    run.
    """
    instances: dict[str, dict[int, str]] = {}
    tries = defaultdict(list)
    attempts = _one_run(attempts, source, jobs, number)
    uses = Counter(job for job, _ in {(attempt.job, attempt.map_index) for attempt in attempts})
    for attempt in attempts:
        job = attempt.job
        if attempt.map_index is not None and (uses[job] > 1 or job not in jobs):
            job = f"{job}[{attempt.map_index}]"
            instances.setdefault(attempt.job, {})[attempt.map_index] = job
        tries[job].append(attempt._replace(job=job))
    counted, moments, states = {}, [], {}
    for job, own in tries.items():
        last = _last_attempt(own, tool)
        states[job] = last.state
        if (last.state == "cached" and not timing) or (last.state in _PASSED_OVER and not last.duration):
            continue
        if not timing and last.state in (*_UNFINISHED, *FAILED) and (last.duration is None or _is_waiting(last)):
            continue
        if last.start is not None and last.end is not None and last.end < last.start:
            raise InputError(f"{last.place}: the end is before the start; correct one of them, or add dates and zones")
        counted[job] = last
        moments += _beginnings(own)
    if retried := [job for job, last in counted.items() if len(tries[job]) > 1 or last.number > 1]:
        caution(f"{source}: these jobs were retried, and only the last attempt counts: {listed(retried)}")
    if failed := [job for job, last in counted.items() if last.state in FAILED]:
        caution(f"{source}: these jobs did not succeed, and count with the time until they stopped: {listed(failed)}")
    if timing or tool is None:
        doubt_wide_jobs([job for job, last in counted.items() if last.cores > 1], source)
        counted = {job: last._replace(cores=1) for job, last in counted.items()}
    idle = frozenset(job for job in tries.keys() - counted.keys() if states[job] in ("cached", *_PASSED_OVER))
    run = Run(source, counted, first=min(moments, default=None), idle=idle, instances=instances, retried=tuple(retried))
    return replace(
        run, unfinished=_why_unfinished(states), skipped=frozenset(job for job in idle if states[job] != "cached")
    )


def _is_waiting(attempt: Attempt) -> bool:
    """One that has not ended may still have the times of an earlier try."""
    return attempt.state in _UNFINISHED and attempt.state not in FAILED


def _why_unfinished(states: Mapping[str, str]) -> str:
    for kinds, what in ((FAILED, "failed"), (_UNFINISHED, "had not ended"), (("upstream_failed",), "could not run")):
        if jobs := [job for job, state in states.items() if state in kinds]:
            return f"{listed(jobs)} {what}"
    return ""


def _beginnings(attempts: Iterable[Attempt]) -> list[Fraction]:
    return [time for attempt in attempts for time in (attempt.start, attempt.submitted) if time is not None]


def _one_run(attempts: Sequence[Attempt], source: str, jobs: Collection[str], number: int | None) -> Sequence[Attempt]:
    """Of several runs, the one with a number among this graph's, or else the latest that is of this graph and has
    finished.
    """
    batches = defaultdict(list)
    for attempt in attempts:
        batches[attempt.batch].append(attempt)
    if len(batches) < 2 or len({attempt.job for attempt in attempts}) == len(attempts) == len(batches):
        return chosen([attempts], number, source)

    def merit(batch: str) -> tuple[bool, bool, bool, Fraction]:
        own = batches[batch]
        known = [attempt.job in jobs for attempt in own]
        finished = not any(attempt.state in _UNFINISHED for attempt in own)
        return any(known), finished, all(known), min(_beginnings(own), default=Fraction(0))

    if number is not None:
        own = [batch for batch in batches if merit(batch)[0]] or list(batches)
        return batches[chosen(sorted(own, key=lambda batch: merit(batch)[-1]), number, source)]
    best = max(reversed(batches), key=merit)
    caution(f"{source}: holds {len(batches)} runs, and only {best!r} is read; to audit another, add --run N")
    return batches[best]


def _last_attempt(own: list[Attempt], tool: str | None) -> Attempt:
    """The last by its number, or else by its start. Rows that cannot be tries of one task are refused."""
    first = own[0]
    if len(own) == 1:
        return first
    if len(labels := dict.fromkeys(attempt.label for attempt in own)) > 1:
        remedy = "give the graph a job for each task, under the task's name"
        raise InputError(f"{own[1].place}: the job {first.job!r} has several tasks: {listed(labels)}; {remedy}")
    numbers = [attempt.number for attempt in own if attempt.state in ("", *_SUCCEEDED)]
    if tool in _OWN_NAME and len(numbers) > 1 and (own[0].state or len(set(numbers)) < len(numbers)):
        raise InputError(f"{own[1].place}: several tasks are named {first.job!r}; give each its own {_OWN_NAME[tool]}")

    def lateness(attempt: Attempt) -> tuple[int, list[Fraction], bool]:
        return attempt.number, _beginnings([attempt]), attempt.state not in FAILED

    *_, rival, last = sorted(own, key=lateness)
    if lateness(rival) == lateness(last) and last.state not in FAILED:
        raise InputError(f"{last.place}: {first.job!r} has a second row; keep one")
    return last
