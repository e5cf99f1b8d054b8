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


@dataclass(frozen=True)
class Budget:
    """`effort` scales every allowance of work, so results repeat. Only a finite `deadline` reads the clock.

    `threads` changes how long the work takes, and nothing else.
    """

    effort: float = 1.0
    deadline: float = math.inf
    stop: Callable[[], bool] = field(default=lambda: False)
    report: Callable[[str], None] = field(default=lambda _: None)
    threads: int = 1

    def allowance(self, jobs: int) -> float:
        """The factor on a stage's work: the effort, times more for a large graph, though less than in proportion."""
        return self.effort * float(max(1.0, min(jobs / 400, 5 * (jobs / 2000) ** 0.5)))

    def share(self, fraction: float) -> "Budget":
        """The same budget, with only a fraction of the time that is left."""
        if math.isinf(self.deadline):
            return self
        return replace(self, deadline=self.deadline - (1 - fraction) * max(0, self.seconds_left))

    @property
    def seconds_left(self) -> float:
        """The time until the deadline."""
        return self.deadline if math.isinf(self.deadline) else self.deadline - time.monotonic()

    def has_time_for(self, copies: int) -> bool:
        """Whether a schedule with so many extra copies could still be certified."""
        return not self.stop() and self.seconds_left > COPY_SECONDS * copies

    @property
    def over(self) -> bool:
        """Whether to finish at once with the best result so far."""
        return self.stop() or self.seconds_left <= 0
