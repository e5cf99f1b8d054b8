"""How much work a run may do, when it must stop, and where it reports progress."""

import math
import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

EFFORTS = {"quick": 0.1, "normal": 1.0, "thorough": 8.0}
COPY_SECONDS = 5e-5  # about what it takes to time, write and check one more copy
THREADS_VARIABLE = "DAGCERT_THREADS"


def available_cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Deadline:
    """A moment on the monotonic clock. It can come closer, and that holds for every budget and every part of it."""

    def __init__(self, moment: float = math.inf, whole: "Deadline | None" = None) -> None:
        self._given = self._moment = moment
        self._whole = whole
        self._earliest = self._after(0.2)

    @property
    def moment(self) -> float:
        """The deadline as it is now."""
        return min(self._moment, self._whole.moment) if self._whole else self._moment

    def _after(self, share: float) -> float:
        moment = self.moment
        return moment if math.isinf(moment) else moment - (1 - share) * max(0, moment - time.monotonic())

    def part(self, share: float) -> "Deadline":
        """The end of a share of the time that is left."""
        return Deadline(self._after(share), self)

    def set_aside(self, seconds: float) -> None:
        """Keep at least so much of the given time, up to four fifths, for what comes after."""
        self._moment = min(self._moment, max(self._given - seconds, self._earliest))


@dataclass(frozen=True)
class Budget:
    """`effort` scales every allowance of work, so results repeat. Only a finite `deadline` reads the clock.

    `threads` changes how long the work takes, and nothing else.
    """

    effort: float = 1.0
    deadline: Deadline = field(default_factory=Deadline)
    stop: Callable[[], bool] = field(default=lambda: False)
    report: Callable[[str], None] = field(default=lambda _: None)
    threads: int = 1

    def allowance(self, jobs: int) -> float:
        """The factor on a stage's work: the effort, times more for a large graph, though less than in proportion."""
        return self.effort * float(max(1.0, min(jobs / 400, 5 * (jobs / 2000) ** 0.5)))

    def share(self, fraction: float) -> "Budget":
        """The same budget, with only a fraction of the time that is left."""
        return replace(self, deadline=self.deadline.part(fraction))

    @property
    def seconds_left(self) -> float:
        """The time until the deadline, which is infinite without a time limit."""
        return moment if math.isinf(moment := self.deadline.moment) else moment - time.monotonic()

    def has_time_for(self, copies: int) -> bool:
        """Whether a schedule with so many extra copies could still be certified."""
        return not self.stop() and self.seconds_left > COPY_SECONDS * copies

    @property
    def over(self) -> bool:
        """Whether to finish at once with the best result so far."""
        return self.stop() or self.seconds_left <= 0
