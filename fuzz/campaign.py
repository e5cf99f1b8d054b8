"""A campaign in batches. Each batch has its own seed, so the result does not depend on who runs which.

Hypothesis draws the instances, and a judge returns a finding or scores, such as how near a lemma came to its bound.
Hypothesis is steered toward high scores, where a claim is likeliest to break. It never sees a failure: the tally keeps
the smallest of each kind and the batch goes on, so that one bug does not hide another.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import cycle, zip_longest
from typing import NamedTuple

import hypothesis
from hypothesis import strategies as st

from dagcert.fuzz.long_numbers import long_instance
from dagcert.fuzz.shrinking import shrink
from dagcert.fuzz.space import FEATURES, WITHOUT_RESOURCES, Space
from dagcert.fuzz.strategies import instances
from dagcert.fuzz.trials import GAP, RATIO, Example, Finding, Judge, Trial
from dagcert.solver.model import Instance

TARGETS = (
    GAP,
    *("duplicated-load", "load-phases", "chain-length", "assigned-load", "band-predecessors", "height-phases"),
    *("chain-phases", "makespan", "blocks", "groups", "conversion-quarter", "conversion-length", "conversion-bound"),
)
HANG = "hang"
HANG_STEPS = 8  # each step in shrinking a hang costs a whole time limit
TINY = 5  # jobs; half of the examples are no larger, because the oracles need that
LONG_EVERY, LONG_BATCH = 25, 20  # our solver gets one example with long numbers in so many, in batches of so many


class Batch(NamedTuple):
    """So many examples from one seed.

    Where `duplication` is None, it is drawn too. `targets` name the scores to raise. `long_numbers` asks for
    the instances of `long_instance`, which nothing steers.
    """

    space: Space
    examples: int
    seed: int
    duplication: bool | None = None
    targets: tuple[str, ...] = TARGETS
    long_numbers: bool = False


class Failure(NamedTuple):
    """An example and what is wrong on it."""

    example: Example
    finding: Finding

    @property
    def size(self) -> tuple[int, int, int]:
        """Smaller is easier to read."""
        instance = self.example.instance
        return len(instance.jobs), len(instance.machines), len(instance.edges)


@dataclass
class Tally:
    """How many examples ran and tested each property, the highest scores, and the smallest failure of each kind."""

    examples: int = 0
    tested: Counter[str] = field(default_factory=Counter)
    failed: Counter[str] = field(default_factory=Counter)
    scores: dict[str, Fraction] = field(default_factory=dict)
    failures: dict[str, Failure] = field(default_factory=dict)

    def record(self, example: Example, trial: Trial) -> None:
        """Count one example."""
        failures = {trial.finding.kind: Failure(example, trial.finding)} if trial.finding else {}
        self.add(Tally(1, Counter(trial.tested), Counter(failures.keys()), dict(trial.scores), failures))

    def add(self, other: "Tally") -> None:
        """Count the examples of another tally."""
        self.examples += other.examples
        self.tested += other.tested
        self.failed += other.failed
        for name, score in other.scores.items():
            self.scores[name] = max(score, self.scores.get(name, score))
        for kind, failure in other.failures.items():
            self.failures[kind] = min(self.failures.get(kind, failure), failure, key=lambda each: each.size)


def batches(space: Space, examples: int, seed: int, duplication: bool | None) -> list[Batch]:
    """Enough batches to share out, each long enough for steering to pay.

    Hypothesis climbs toward one target after another and may never get to the later ones, so the batches take turns.
    """
    size = min(max(examples // 16, 100), 500)
    firsts = range(0, examples, size)
    turns = cycle((RATIO, *TARGETS[turn :: len(firsts)]) for turn in range(min(len(firsts), len(TARGETS))))
    return [
        Batch(space, min(size, examples - first), seed * 10**9 + first, duplication, next(turns)) for first in firsts
    ]


def own_batches(
    space: Space, examples: int, seed: int, duplication: bool | None, mixed: bool = True, long: bool = False
) -> list[Batch]:
    """The batches for dagcert's own solver, their sorts taking turns.

    If `mixed`, half of the examples are on platforms, and half of those may have resources too. If `long`, a few are
    larger, with long numbers.
    """
    widest = replace(space, platform=FEATURES) if mixed else space
    larger = examples // LONG_EVERY * long
    varied = (examples - larger) // 2 * mixed

    def on_platforms(features: tuple[str, ...], count: int, offset: int) -> list[Batch]:
        found = batches(replace(space, platform=features), count, seed, duplication)
        return [batch._replace(seed=batch.seed + offset) for batch in found]

    sorts = (
        batches(space, examples - larger - varied, seed, duplication),
        on_platforms(WITHOUT_RESOURCES, varied - varied // 2, 5 * 10**8),
        on_platforms(FEATURES, varied // 2, 7 * 10**8),
        [
            Batch(widest, min(LONG_BATCH, larger - first), seed * 10**9 + first, duplication, long_numbers=True)
            for first in range(0, larger, LONG_BATCH)
        ],
    )
    return [batch for turn in zip_longest(*sorts) for batch in turn if batch]


class _Stop(BaseException):
    """Leaves a Hypothesis run at once. Hypothesis would take an Exception for a failure, and replay it."""


def explore(judge: Judge, batch: Batch) -> Tally:
    """Judge a batch of distinct examples. Of all failures only a hang ends it early."""
    if not batch.long_numbers:
        return _steered(judge, batch)
    tally = Tally()
    for seed in range(batch.seed, batch.seed + batch.examples):
        duplication = seed % 2 == 0 if batch.duplication is None else batch.duplication
        example = Example(long_instance(seed, batch.space), duplication, seed)
        tally.record(example, judge(example))
        if HANG in tally.failures:
            break
    return tally


def _steered(judge: Judge, batch: Batch) -> Tally:
    """Let Hypothesis draw the examples, and steer it toward high scores."""
    tally, space = Tally(), batch.space
    tiny = replace(space, max_jobs=min(space.max_jobs, TINY), max_machines=min(space.max_machines, 3))
    duplications = st.booleans() if batch.duplication is None else st.just(batch.duplication)
    scores: dict[tuple[Instance, bool], Mapping[str, Fraction]] = {}

    def attempt(case: tuple[Instance, bool]) -> None:
        if case not in scores:
            example = Example(*case, batch.seed + tally.examples)
            try:
                tally.record(example, trial := judge(example))
            except Exception as error:
                raise _Stop from error
            scores[case] = trial.scores
        if HANG in tally.failures or tally.examples == batch.examples:
            raise _Stop
        for name in batch.targets:
            if name in scores[case]:
                hypothesis.target(float(scores[case][name]), label=name)

    try:
        before = -1
        while tally.examples > before:  # repeats make a run fall short; one that adds nothing is the last
            before = tally.examples
            test = hypothesis.given(st.tuples(instances(tiny) | instances(space), duplications))(attempt)
            hypothesis.seed(batch.seed + before)(_settings(max(batch.examples - before, 50))(test))()
    except _Stop as stop:
        if stop.__cause__:
            raise stop.__cause__ from None
    return tally


def _settings(examples: int) -> hypothesis.settings:
    """Every setting that matters is given: where CI is set, Hypothesis has other defaults."""
    return hypothesis.settings(
        max_examples=examples,
        derandomize=False,
        database=None,
        deadline=None,
        phases=(hypothesis.Phase.generate, hypothesis.Phase.target),
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )


def smallest(judge: Judge, space: Space, failure: Failure) -> Failure:
    """A failure of the same kind on an instance that no single step makes simpler."""
    kind, found = failure.finding.kind, [failure]

    def fails(instance: Instance) -> bool:
        example = failure.example._replace(instance=instance)
        if (finding := judge(example).finding) and finding.kind == kind:
            found.append(Failure(example, finding))
            return True
        return False

    shrink(failure.example.instance, space, fails, *([HANG_STEPS] if kind == HANG else []))
    return found[-1]
