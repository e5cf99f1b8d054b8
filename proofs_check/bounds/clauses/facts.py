"""Bounds on the quantities: those that hold for good, and those that follow if the clause at hand is false."""

from ...meter import charge_sums
from .atoms import ANYWHERE, Atoms, Literal
from .setting import Setting


class Facts:
    """`floors` has a lower bound for each quantity and for its negative, so a literal holds if its floor reaches it."""

    def __init__(self, setting: Setting, atoms: Atoms) -> None:
        self.setting, self._numbers = setting, atoms.numbers
        self.floors = [-setting.horizon] * (2 * len(atoms.numbers) + 2)
        self._replaced: list[Literal] = []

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

    def earliest(self, job: int) -> dict[int, int]:
        """The machines that may have a copy of the job, each with a time before which that copy does not start."""
        setting = self.setting
        charge_sums(40 + 25 * len(setting.machines), setting.longest)
        start, end = self.least("start", (job,), ANYWHERE), self.least("end", (job,), ANYWHERE)
        taken = [machine for machine in setting.machines if self.runs(job, machine)] if setting.single[job] else []
        starts = {}
        for machine in taken[:1] or setting.machines:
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
            for machine, start in self.earliest(job).items()
            if place in (machine, ANYWHERE)
        )
        return min(times, default=self.setting.horizon)
