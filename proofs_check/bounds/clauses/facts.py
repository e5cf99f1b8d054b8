"""Bounds on the quantities: those that hold for good, and those that follow if the clause at hand is false."""

from collections.abc import Sequence

from ...meter import charge_sums
from .atoms import ANYWHERE, Atoms, Literal
from .setting import Setting


class Facts:
    """`floors` has a lower bound for each quantity and for its negative, so a literal holds if its floor reaches it.

    `samples` has for each job the machines that an atom puts it on, and one of each sort of the others. What holds of
    the job on all of these holds of it on every machine.
    """

    def __init__(self, setting: Setting, atoms: Atoms) -> None:
        self.setting, self._numbers = setting, atoms.numbers
        self.floors = [-setting.horizon] * (2 * len(atoms.numbers) + 2)
        self._replaced: list[Literal] = []
        self._named: list[list[int]] = [[] for _ in setting.durations]
        for kind, jobs, place in sorted(atoms.numbers):
            self._named[jobs[0]] += [place] * (kind == "start" and place != ANYWHERE)
        self.samples = [setting.samples(job, named) for job, named in enumerate(self._named)]

    def assume(self, literal: Literal) -> bool:
        """Add a literal. Returns whether its quantity still has a possible value."""
        side, time = literal
        if time > self.floors[side]:
            self._replaced.append((side, self.floors[side]))
            self.floors[side] = time
        return self.floors[side] <= -self.floors[side ^ 1]

    def retract(self) -> None:
        """Take back all that was assumed and not kept."""
        while self._replaced:
            side, self.floors[side] = self._replaced.pop()

    def keep(self, literal: Literal) -> None:
        """Add a proven literal for good. Nothing may be assumed at the time."""
        side, time = literal
        self.floors[side] = max(self.floors[side], time)

    def least(self, kind: str, jobs: tuple[int, ...], place: int) -> int:
        """A lower bound on a quantity."""
        return self.floors[2 * self._numbers.get((kind, jobs, place), 0)]

    def most(self, kind: str, jobs: tuple[int, ...], place: int) -> int:
        """An upper bound on a quantity."""
        return -self.floors[2 * self._numbers.get((kind, jobs, place), 0) + 1]

    def runs(self, job: int, machine: int) -> bool:
        """Whether the job is known to have a copy on the machine."""
        return self.most("start", (job,), machine) < self.setting.horizon

    def earliest(self, job: int, among: Sequence[int] = ()) -> dict[int, int]:
        """The machines that may have a copy of the job, each with a time before which that copy does not start.

        Only those `among` some are looked at, if any are given, unless the job's one copy is known to be elsewhere.
        """
        setting, machines = self.setting, among or self.setting.machines
        charge_sums(40 + 8 * len(self._named[job]) + 17 * len(machines), setting.longest)
        start, end = self.least("start", (job,), ANYWHERE), self.least("end", (job,), ANYWHERE)
        taken = [machine for machine in self._named[job] if self.runs(job, machine)] if setting.single[job] else []
        starts = {}
        for machine in taken[:1] or machines:
            duration = setting.durations[job][machine]
            time = max(setting.heads[job][machine], start, end - duration, self.least("start", (job,), machine))
            if time + duration <= setting.closes[job][machine]:
                starts[machine] = time
        return starts

    def first(self, kind: str, job: int, place: int) -> int:
        """A lower bound on the job's first "start" or "end" in a place, by what is known of each copy."""
        durations = self.setting.durations[job]
        times = (
            start + durations[machine] * (kind == "end")
            for machine, start in self.earliest(job, self.samples[job] if place == ANYWHERE else [place]).items()
            if place in (machine, ANYWHERE)
        )
        return min(times, default=self.setting.horizon)
