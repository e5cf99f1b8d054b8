"""The compiled search, run ahead in another thread while the caller works on bounds.

It knows only the bound that there was at its start, and its results are read in order. So the outcome does not depend
on how far it has got.
"""

import math
import threading
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property

from dagcert.certify.incumbent import Incumbent
from dagcert.solver.arrays import Ints
from dagcert.solver.reduction import essential
from dagcert.solver.search.encoding import Encoding
from dagcert.solver.search.first import first_sequence
from dagcert.solver.search.graph import has_transfers
from dagcert.solver.search.packing.first import first_packing
from dagcert.solver.threads import ThreadPool

HEAD_START_SECONDS = 0.5  # of the first heads over loading numba, with which they would take turns
ROUNDING = 1 + 1e-13  # of a makespan in floats
LONG_ROUND = 2  # under capacities, this round and the later ones are one run, which pays only if it is finished


class Search:
    """Improves an incumbent in rounds: the list schedules are the first, and the others are those of annealing, or
    under capacities of evolution.
    """

    def __init__(
        self, incumbent: Incumbent, duplication: bool, seed: int, threads: ThreadPool, notes: set[str]
    ) -> None:
        self._incumbent, self._duplication, self._seed = incumbent, duplication, seed
        self._threads, self._notes = threads, notes
        self._is_started, self._round, self._leaders = False, 0, iter(list[tuple[float, Ints]]())
        self.may_load = threading.Event()

    @cached_property
    def _encoding(self) -> Encoding:
        return Encoding(essential(self._incumbent.instance))

    def first_schedule(self) -> None:
        """Take the plain list schedule, which needs nothing compiled."""
        encoding = self._encoding
        codes = first_packing(encoding.problem) if encoding.instance.contested else first_sequence(encoding.graph)
        self._incumbent.consider_sequence(encoding.decode(codes))

    def start(self, bound: Fraction) -> None:
        """Let a free thread search, until it reaches the bound; unless one does already."""
        if not self._is_started:
            self._is_started, target = True, self._encoding.scaled(bound) * ROUNDING
            self._leaders = self._threads.ahead(self._rounds(target))

    def close(self) -> None:
        """Let go of the search, which holds this object. Both take much memory."""
        self._leaders = iter(())

    def _rounds(self, target: float) -> Iterator[tuple[float, Ints]]:
        self.may_load.wait(HEAD_START_SECONDS)
        if (budget := self._threads.budget).over:
            return
        from dagcert.certify.warm_up import compile_side_by_side  # these load numba
        from dagcert.solver.compiled import compiling_within
        from dagcert.solver.search import combined
        from dagcert.solver.search.packing.portfolio import PackingPortfolio

        graph, settings = self._encoding.graph, (self._duplication, self._seed, target, self._threads)
        is_packing, first = bool(self._incumbent.instance.contested), None
        with compiling_within(budget, self._notes):
            if not is_packing or has_transfers(graph):
                compile_side_by_side(budget, is_packing)
            if is_packing:
                leaders = PackingPortfolio(graph, self._encoding.problem, *settings).leaders()
            else:
                leaders = combined.leaders(graph, *settings)
            first = next(leaders)
        if first:
            yield first
            yield from leaders

    def follow(self, rounds: int, enough: Callable[[int], Fraction]) -> None:
        """Take the best schedule after so many rounds in all, or after fewer if it is short enough before the next."""
        incumbent, scaled = self._incumbent, self._encoding.scaled
        makespan, codes = scaled(incumbent.makespan) if incumbent.schedule else math.inf, None
        last = LONG_ROUND if incumbent.instance.contested else rounds
        while self._round < rounds and makespan > scaled(enough(min(self._round, last))) * ROUNDING:
            if (leader := next(self._leaders, None)) is None:
                break
            self._round += 1
            if leader[0] * ROUNDING < makespan:
                makespan, codes = leader
        if codes is not None:
            incumbent.consider_sequence(self._encoding.decode(codes))
        if not incumbent.schedule:
            self.first_schedule()
