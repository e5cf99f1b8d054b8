"""CaDiCaL, with a log that says from which clauses each learnt one follows."""

import tempfile
from collections.abc import Sequence
from itertools import count, filterfalse
from typing import NamedTuple

import pysolvers  # python-sat's classes open the log before its format can be set, and take over Ctrl-C

OPTIONS = {"quiet": 1, "lrat": 1, "binary": 0, "phase": 0, "lucky": 0, "elim": 0, "probe": 0, "subsume": 0, "walk": 0}
UNDECIDED, SATISFIABLE = 0, 1
NO_SIGNAL_HANDLER = 0


class Derivation(NamedTuple):
    """What a refutation uses, by the solver's numbers, which rise.

    `given` has each clause's place among those that were added. `learnt` has its literals and its antecedents.
    """

    given: dict[int, int]
    learnt: dict[int, tuple[list[int], list[int]]]

    @property
    def hints(self) -> int:
        """How many antecedents there are in all."""
        return sum(len(antecedents) for _, antecedents in self.learnt.values())


class Solver:
    """A formula that may grow between searches. Close it after use."""

    def __init__(self) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._handle = pysolvers.cadical195_new()
        for name, value in OPTIONS.items():
            pysolvers.cadical195_set(self._handle, name, value)
        self._stream = pysolvers.cadical195_tracepr(self._handle, self._log)
        self._added = 0
        self._empty: int | None = None  # the place of a clause without literals, on which the log is silent

    def close(self) -> None:
        """Free the solver and its log."""
        pysolvers.cadical195_del(self._handle, self._log)
        self._log.close()

    def catch_up(self, clauses: Sequence[Sequence[int]]) -> None:
        """Add those at the end of the list that are new."""
        for place, clause in enumerate(clauses[self._added :], self._added):
            if not clause:
                self._empty = place
            pysolvers.cadical195_add_cl(self._handle, clause)
        self._added = len(clauses)

    def satisfiable(self, conflicts: int) -> bool | None:
        """The answer, unless it takes more than so many further conflicts."""
        pysolvers.cadical195_cbudget(self._handle, conflicts)
        status = pysolvers.cadical195_solve_lim(self._handle, [], NO_SIGNAL_HANDLER)
        return None if status == UNDECIDED else bool(status == SATISFIABLE)

    def counts(self) -> tuple[int, int]:
        """The conflicts and the propagations so far."""
        counts = pysolvers.cadical195_acc_stats(self._handle)
        return counts["conflicts"], counts["propagations"]

    def model(self) -> set[int]:
        """The true literals, after the answer yes."""
        return set(pysolvers.cadical195_model(self._handle) or ())

    def derivation(self) -> Derivation | None:
        """What leads to the empty clause, after the answer no. None if the log is cut short, as on a full disk."""
        if self._empty is not None:
            return Derivation({1: self._empty}, {})
        pysolvers.flushpr(self._stream)
        self._log.seek(0)
        parts = (line.partition(b" ") for line in self._log if line.endswith(b"0\n"))
        lines = {int(number): rest for number, _, rest in parts if not rest.startswith(b"d")}
        pending = [number for number, rest in lines.items() if rest.startswith(b"0 ")][:1]
        if not pending:
            return None
        learnt, used = {}, set(pending)
        while pending:
            if (number := pending.pop()) in lines:
                words = list(map(int, lines[number].split()))
                literals, antecedents = words[: words.index(0)], words[words.index(0) + 1 : -1]
                learnt[number] = literals, antecedents
                pending += set(antecedents) - used
                used.update(antecedents)
        numbers = filterfalse(lines.__contains__, count(1))  # given and learnt clauses share one counter
        given = {number: place for place, number in zip(range(self._added), numbers, strict=False) if number in used}
        return Derivation(given, learnt)
