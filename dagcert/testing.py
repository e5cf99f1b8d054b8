"""For testing a scheduler with pytest and Hypothesis: instances to draw, an assertion, and the true optimum."""

import warnings
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from hypothesis.strategies import SearchStrategy

from dagcert.api.check import Ratio, read_ratio
from dagcert.api.load import GraphSource, load
from dagcert.api.solve import solve
from dagcert.decimals import at_least, at_most
from dagcert.errors import InputError, InputWarning, printable
from dagcert.formats.options import Number
from dagcert.formats.text.numbers import read_amount
from dagcert.fuzz import optimum as exhaustive
from dagcert.fuzz import strategies
from dagcert.fuzz.space import Space
from dagcert.fuzz.trials import Finding
from dagcert.gates.fuzz import read_features
from dagcert.gates.judges import compared, reviewed
from dagcert.gates.payload import payload_for
from dagcert.solver.model import Instance

__all__ = ["assert_valid", "instances", "optimum"]

MOST_JOBS = 20  # up to which `optimum` makes every effort


def instances(
    *,
    max_jobs: int = 12,
    max_machines: int = 5,
    one_delay: bool = False,
    equal_speeds: bool = False,
    positive_sizes: bool = False,
    exact: bool = False,
    platform: str | Iterable[str] = (),
) -> SearchStrategy[dict[str, Any]]:
    """A Hypothesis strategy for native instances as parsed JSON, as `dagcert fuzz` sends them to a scheduler.

    Every edge has its "delay". Numbers are ints and floats; with `exact` there are also strings such as "7/3".
    `platform` names some of "links", "hosts", "times" and "resources". With any, each job has its "durations" by
    machine, and each edge its "transfers" by sender and receiver. With "resources" each instance is of version 3, may
    have hosts, and lists its "resources" and each job's "cores" and "needs". With the others it is of version 2.

    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5)
    ... @given(instances(max_jobs=4, equal_speeds=True))
    ... def test_the_machines_are_alike(instance):
    ...     assert len({machine["speed"] for machine in instance["machines"]}) == 1
    >>> test_the_machines_are_alike()
    """
    for name, limit in (("max_jobs", max_jobs), ("max_machines", max_machines)):
        if not isinstance(limit, int) or limit < 1:
            raise InputError(f"{name} is {limit!r}; give a whole number, 1 or more")
    features = read_features(platform, "platform")
    space = Space(max_jobs, max_machines, one_delay, equal_speeds, positive_sizes, exact, features)
    return strategies.instances(space).map(lambda instance: payload_for(instance, exact, space.version))


def _loaded(instance: GraphSource) -> Instance:
    """Parsed JSON gets no warnings: `instances` draws parts without effect on purpose, such as links within a host."""
    with warnings.catch_warnings():
        if isinstance(instance, Mapping):
            warnings.simplefilter("ignore", InputWarning)
        return load(instance)


def assert_valid(
    schedule: Mapping[str, Any],
    *,
    instance: GraphSource,
    tolerance: Number | None = None,
    duplication: bool = True,
    max_ratio: Ratio | None = None,
) -> None:
    """Raise `AssertionError` unless a native schedule, as parsed JSON, is valid within the tolerance of `audit`.

    With `max_ratio`, it also fails if it is over that many times as long as a verified schedule of dagcert's.

    >>> import dagcert
    >>> graph = dagcert.load({"format": "dagcert-instance/1", "jobs": [{"name": "cut", "size": 2}]}, machines=1)
    >>> assert_valid({"copies": [{"job": "cut", "machine": "m0", "start": 0}]}, instance=graph)
    >>> assert_valid({"copies": [{"job": "cut", "machine": "m0", "start": -1}]}, instance=graph)
    Traceback (most recent call last):
    AssertionError: negative-start: ...
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    graph, gate = _loaded(instance), read_ratio(max_ratio)
    allowed = None if tolerance is None else read_amount(tolerance, "the tolerance")
    outcome = reviewed(graph, schedule, allowed, duplication)
    if isinstance(outcome, Finding):
        raise AssertionError(printable(f"{outcome.kind}: {outcome.message}"))
    if gate is not None and (finding := compared(graph, graph.makespan(outcome), gate, duplication).finding):
        raise AssertionError(printable(f"{finding.kind}: {finding.message}"))


def optimum(instance: GraphSource, *, duplication: bool = True) -> Fraction:
    """The least makespan, with a proof that the checker has accepted. It is meant for up to 20 jobs.

    Raises `InputError` if no proof is found, unless the instance is small enough for an exhaustive search.

    >>> import dagcert
    >>> graph = dagcert.generate("fft", width=2, machines=2, delay=1)
    >>> optimum(graph)
    Fraction(3, 1)
    """
    graph = _loaded(instance)
    jobs, machines = len(graph.jobs), len(graph.machines)
    result = solve(graph, duplication=duplication)
    if not result.optimal and machines <= 5 and jobs <= (6 if machines <= 3 else 4):
        return exhaustive.optimum(graph, duplication)
    if not result.optimal and jobs <= MOST_JOBS:
        result = solve(graph, duplication=duplication, effort="thorough")
    if not result.optimal:
        raise InputError(
            f"{jobs} jobs on {machines} machines are too many to search: the optimum is between "
            f"{at_least(result.lower_bound)} and {at_most(result.makespan)}; use fewer, or the bound of dagcert.solve"
        )
    return result.makespan
