"""The tries of one group in Algorithm 1.

A failed try leaves a witness: ancestors whose presence in the set A is enough to make it fail. Placing more jobs never
rescues such a try, so the job sleeps until enough of its witness has been available on the group's machines.

The loops run on lists. With long delays a witness has hundreds of jobs, and then they are compiled and run on arrays.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import accumulate, chain
from typing import Any, NamedTuple

from dagcert.solver.model import Instance

LONG = 500_000  # jobs in all witnesses so far; from then on compiling pays
TRY, VISIT, SPARE, UNUSED, WATCHED = range(5)
PAGE = 16
EVERYWHERE = 2**62

Numbers = Any  # a list or an array of whole numbers


class _State(NamedTuple):
    """Most fields have an entry per job. A watch says that a job is in the witness of a try."""

    input_start: Numbers
    inputs: Numbers
    weights: Numbers
    placed: Numbers
    available: Numbers  # the last visit to a machine at which the job was there, or EVERYWHERE
    seen: Numbers  # the last try that reached the job
    sleep: Numbers  # its own failed try times the number of jobs, plus itself; or 0 if it is awake
    surplus: Numbers  # of its witness's weight, how much must become available
    last_watch: Numbers  # or -1
    fresh: Numbers  # room for the unplaced part of A
    repeated: Numbers  # and for the placed part
    counters: Numbers  # of tries and visits; the first SPARE page, the first UNUSED one, and the watches ever made
    watches: Numbers  # values of `sleep`, in pages. A page is of one job, and begins with the end of the page before.


def _attempt(state: _State, job: int, room: int, above: int, below: int) -> int:
    """The number of jobs in A, which are left in `fresh`, if all conditions hold for η = above / below. Else 0."""
    counters, weights, watches = state.counters, state.weights, state.watches
    fresh, repeated = state.fresh, state.repeated
    this = counters[TRY] = counters[TRY] + 1
    fresh[0], fresh_count, repeated_count, size, repeated_size, done, allowed = job, 1, 0, 0, 0, 0, room
    while done < fresh_count + repeated_count and 4 * size <= 5 * room:  # further than needed, for a larger surplus
        if done == fresh_count:
            allowed = (size + weights[job]) * above // below - size - weights[job]
        if done >= fresh_count and (size > room or repeated_size > 2 * min(allowed, room)):
            break
        later = fresh[done] if done < fresh_count else repeated[done - fresh_count]
        for edge in range(state.input_start[later], state.input_start[later + 1]):
            source = state.inputs[edge]
            if state.seen[source] != this and state.available[source] < counters[VISIT]:
                state.seen[source] = this
                if state.placed[source]:
                    repeated[repeated_count], repeated_size = source, repeated_size + weights[source]
                    repeated_count += 1
                else:
                    fresh[fresh_count], size = source, size + weights[source]
                    fresh_count += 1
        done += 1
    for index in range(repeated_count):
        fresh[fresh_count + index] = repeated[index]
    low, high, surplus = 1, fresh_count + repeated_count, size + repeated_size - room
    if size <= room and repeated_size > allowed:
        low, surplus = fresh_count, repeated_size - allowed
    if surplus <= 0:
        return high
    state.sleep[job], state.surplus[job] = this * len(weights) + job, surplus
    counters[WATCHED] += high - low
    for index in range(low, high):
        last = state.last_watch[fresh[index]]
        if (last + 1) % PAGE == 0:  # the job's last page is full, or it has none
            page = counters[SPARE] if counters[SPARE] else counters[UNUSED]
            if counters[SPARE]:
                counters[SPARE] = watches[page]
            else:
                counters[UNUSED] += PAGE
            watches[page], last = last, page
        watches[last + 1], state.last_watch[fresh[index]] = state.sleep[job], last + 1
    return 0


def _relieve(state: _State, jobs: Numbers, until: int) -> int:
    """Make jobs available until a visit. Returns how many sleepers that wakes, which are left in `fresh`."""
    watches, woken = state.watches, 0
    for index in range(len(jobs)):
        job = jobs[index]
        last, state.last_watch[job], state.available[job] = state.last_watch[job], -1, until
        while last >= 0:
            page = last - last % PAGE
            for watch in range(page + 1, last + 1):
                sleeper = watches[watch] % len(state.weights)
                if state.sleep[sleeper] == watches[watch]:
                    state.surplus[sleeper] -= state.weights[job]
                    if state.surplus[sleeper] <= 0:
                        state.sleep[sleeper], state.fresh[woken] = 0, sleeper
                        woken += 1
            last, watches[page], state.counters[SPARE] = watches[page], state.counters[SPARE], page
    return woken


def _array(numbers: Numbers) -> Numbers:
    import numpy  # a report imports this module, and needs no numpy

    return numpy.array(numbers, numpy.int64)


@cache
def _compiled_loops() -> tuple[Any, Any]:
    from dagcert.solver.compiled import compiled  # loads numba

    return compiled(_attempt), compiled(_relieve)


class Tries:
    """Conditions (a) and (b) of line 7, on weights in place of sizes: A - v weighs at most `room`."""

    def __init__(self, instance: Instance, weights: Sequence[int], room: int, overlap: Fraction) -> None:
        self._limits, self._jobs = (room, *overlap.as_integer_ratio()), len(weights)
        self._fits_words = 8 * (sum(weights) + room) * overlap.numerator < EVERYWHERE
        self._attempt, self._relieve, self._is_compiled = _attempt, _relieve, False
        starts = list(accumulate(map(len, instance.predecessors), initial=0))
        inputs, counters = list(chain.from_iterable(instance.predecessors)), [0, 1, 0, PAGE, 0]
        per_job = [[-1 if name == "last_watch" else 0] * len(weights) for name in _State._fields[3:-2]]
        self._state = _State._make([starts, inputs, weights, *per_job, counters, []])

    def _make_room(self) -> None:
        if not self._is_compiled and self._fits_words and self._state.counters[WATCHED] > LONG:
            (self._attempt, self._relieve), self._is_compiled = _compiled_loops(), True
            self._state = _State._make(_array(numbers) for numbers in self._state)
        if (needed := self._state.counters[UNUSED] + PAGE * self._jobs) > len(self._state.watches):
            watches = _array([0]).repeat(2 * needed) if self._is_compiled else [0] * (needed * 9 // 8)
            watches[: len(self._state.watches)] = self._state.watches
            self._state = self._state._replace(watches=watches)

    def attempt(self, job: int) -> list[int]:
        """The set A if the conditions hold. Otherwise it is empty, and the job sleeps."""
        self._make_room()
        return list(map(int, self._state.fresh[: self._attempt(self._state, job, *self._limits)]))

    def place(self, job: int) -> None:
        """Note that a job has a copy, in any group."""
        self._state.placed[job] = 1

    def visit(self, everywhere: list[int], here: list[int]) -> list[int]:
        """Move to a machine that holds some jobs, now that further ones are everywhere. Returns the jobs that wake."""
        self._state.counters[VISIT] += 1
        woken: list[int] = []
        for jobs, until in ((here, self._state.counters[VISIT]), (everywhere, EVERYWHERE)):
            if jobs:
                count = self._relieve(self._state, _array(jobs) if self._is_compiled else jobs, until)
                woken += map(int, self._state.fresh[:count])
        return woken
