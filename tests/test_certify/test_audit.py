import random
from dataclasses import replace
from fractions import Fraction

import pytest

from dagcert.certify.audit.retiming import NamedCopy
from dagcert.certify.audit.review import review
from dagcert.certify.documents import instance_document
from dagcert.solver.network import Link
from dagcert.solver.timing import Clock, earliest_schedule
from tests.support import bare_certificate, instance, random_instance, rules

CHAIN = instance({"a": "1/10", "b": "2/10", "c": 1}, "a>b b>c", [1, 1], 2)


def copies(text):
    """Reads "a 0 1.5, b 1 2 3" as the job, the machine's number, the start and perhaps the end."""
    parts = (part.split() for part in text.split(","))
    return [NamedCopy(job, f"m{machine}", *map(Fraction, times)) for job, machine, *times in parts]


def broken(graph, text, **options):
    return [violation.rule for violation in review(graph, copies(text), **options).violations]


def on_a_platform(graph, rng):
    """With hosts, unequal links, and times on the last machine, which may be 0 or forbidden."""
    amounts = [Fraction(0), Fraction(1, 3), Fraction(2), Fraction(7)]
    pairs = [(a, b) for a in graph.machines for b in graph.machines if a != b and rng.random() < 0.5]
    choices = amounts + [None] * (len(graph.machines) > 1)
    return replace(
        graph,
        hosts=tuple(rng.choice(["left", "right", None]) for _ in graph.machines),
        times={job: {graph.machines[-1]: rng.choice(choices)} for job in graph.order[::2] if job},
        data={edge[:2]: rng.choice(amounts) for edge in graph.edges},
        links={pair: Link(rng.choice(amounts), rng.choice(amounts)) for pair in pairs},
        default_link=Link(None, Fraction(1)),
    )


def random_schedule(seed):
    """An instance, from seed 100 up on a platform, and a tight valid schedule with duplicates, in shuffled order."""
    rng, graph = random.Random(seed), random_instance(seed, jobs=12, machines=4 if seed < 100 else 6)
    graph = graph if seed < 100 else on_a_platform(graph, rng)
    sequence = []
    for job in graph.order:
        machines = [m for m in range(len(graph.machines)) if graph.duration(job, m) is not None]
        most = min(2 if seed < 100 else 3, len(machines))
        sequence += [(job, m) for m in rng.sample(machines, rng.randint(1, most))]
    schedule = list(earliest_schedule(Clock(graph), sequence))
    rng.shuffle(schedule)
    return rng, graph, schedule


def named(graph, schedule, change):
    return [NamedCopy(graph.jobs[c.job], graph.machines[c.machine], change(c.start)) for c in schedule]


def checker_rules(graph, given):
    rows = [(job, machine, str(start)) for job, machine, start, _ in given]
    version = {"format": f"dagcert-certificate/{1 if graph.plain else 2}"}
    return rules(bare_certificate(instance_document(graph), rows, -1) | version) - {"stated-makespan"}


@pytest.mark.parametrize("seed", [*range(60), *range(100, 160)])
def test_float_noise_is_removed(seed):
    rng, graph, schedule = random_schedule(seed)
    scale = graph.makespan(schedule) / 10**15
    found = review(graph, named(graph, schedule, lambda time: time + rng.randint(-9, 9) * scale))
    assert found.violations == ()
    assert all(abs(new.start - old.start) <= 20 * scale for new, old in zip(found.schedule, schedule, strict=True))
    assert graph.makespan(found.schedule) <= graph.makespan(schedule)


@pytest.mark.parametrize("seed", [*range(60), *range(100, 160)])
def test_real_faults_get_the_checkers_verdict(seed):
    rng, graph, schedule = random_schedule(seed)
    given = named(graph, schedule, lambda time: time + rng.choice([0] * 12 + [-1, 1, 3]) * Fraction(1, 10**4))
    for tolerance in (Fraction(0), None):
        found = review(graph, given, tolerance=tolerance)
        assert {violation.rule for violation in found.violations} == checker_rules(graph, given)
        assert (found.schedule is None) == bool(found.violations)


@pytest.mark.parametrize("seed", range(40))
def test_a_suggested_tolerance_passes(seed):
    _, graph, schedule = random_schedule(seed)
    given = named(graph, schedule, lambda time: round(time, 3))
    found = review(graph, given)
    if found.violations:
        assert found.passing_tolerance <= Fraction(1, 1000)
        found = review(graph, given, tolerance=found.passing_tolerance)
    assert found.largest_move <= found.tolerance


def test_noise_passes_unless_the_audit_is_strict():
    text = "a 0 0 0.1, b 0 0.1 0.30000000000000004, c 0 0.30000000000000004"
    found = review(CHAIN, copies(text))
    assert (found.schedule[2].start, found.largest_move) == (Fraction(3, 10), Fraction(4, 10**17))
    assert broken(CHAIN, text, tolerance=Fraction(0)) == ["duration"]


def test_idle_time_is_kept():
    assert CHAIN.makespan(review(CHAIN, copies("a 0 5, b 0 5.1, c 0 9")).schedule) == 10


def test_the_tolerance_is_a_sharp_edge():
    text, step = "a 0 0, b 0 0.1, c 1 2.29", Fraction(1, 100)
    assert broken(CHAIN, text, tolerance=step) == []
    assert broken(CHAIN, text, tolerance=step - Fraction(1, 10**30)) == ["early-start"]


def test_small_faults_add_up():
    graph, text = instance(dict.fromkeys("abcd", 1)), "a 0 0, b 0 0.99, c 0 1.98, d 0 2.97"
    found = review(graph, copies(text), tolerance=Fraction(1, 100))
    assert [(v.rule, v.jobs[0]) for v in found.violations][:2] == [("tolerance", "d"), ("overlap", "b")]
    assert found.passing_tolerance == Fraction(5, 100)


def test_noise_may_swap_a_tiny_job_with_the_next():
    graph = instance({"long": 1, "tiny": "1e-18", "mark": 0}, "mark>tiny", [1, 1], 0)
    assert broken(graph, "long 0 5, tiny 0 5.000000000000001, mark 1 5.000000000000002") == []


def test_the_first_result_to_arrive_need_not_be_the_first_to_end():
    graph = instance({"a": 1, "b": 1}, "a>b", [1, 1, 1])
    graph = replace(graph, links={("m0", "m2"): Link(Fraction(9))}, default_link=Link(Fraction(1)))
    assert broken(graph, "a 0 0, a 1 3, b 2 4.99999999999999") == []
    assert broken(graph, "a 0 0, a 1 3, b 2 4.9") == ["early-start"]


def test_a_forgotten_latency_is_no_noise():
    graph = replace(instance({"a": 1, "b": 1}, "a>b:1", [1, 1]), default_link=Link(Fraction(1, 10**9)))
    assert broken(graph, "a 0 0, b 1 2") == ["early-start"]


@pytest.mark.parametrize("others", ["b 0 0.1, c 0 0.3", "b 0 0.1, c 0 0.3, b 1 9 9.5"])
def test_a_forbidden_machine(others):
    graph = replace(CHAIN, times={1: {"m1": None}, 2: {"m0": None}})
    found = review(graph, copies(f"a 0 0, c 1 3, {others}"))
    assert {violation.rule for violation in found.violations} == {"forbidden-machine"}
    assert (found.schedule, found.passing_tolerance) == (None, None)


def test_a_wide_tolerance_keeps_the_order():
    graph = instance({"long": 10, "short": "1/10"})
    assert broken(graph, "long 0 0, short 0 0.5", tolerance=Fraction(1)) == ["overlap"]


@pytest.mark.parametrize(
    "text", ["a 0 0, b 0 0, far 1 1e12", "a 0 1700000000, b 0 1700000000.5, far 1 0", "a 0 0, b 0 0.99, far 2 0"]
)
def test_a_long_makespan_hides_no_overlap(text):
    assert broken(instance({"a": 1, "b": 1, "far": 1}, "", [1, 1, "1e-12"]), text) == ["overlap"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a 0 0, b 0 0.1", ["missing-job"]),
        ("a 0 0, b 0 0.1, c 0 0.3, d 0 9", ["unknown-job"]),
        ("a 0 0, b 0 0.1, c 0 0.3, c 7 9", ["unknown-machine"]),
        ("a 0 0, b 0 0.1, c 0 0.3, a 0 9", ["repeated-copy"]),
        ("a 0 0, b 0 0.1, c 0 0.3, a 1 0", ["duplication"]),
        ("a 0 -1, b 0 0.1, c 0 0.3", ["negative-start"]),
        ("a 0 0, b 0 0.1, c 0 0.3 1.2", ["duration"]),
        ("a 0 0, b 0 0.1, c 0 0.3 0", ["duration"]),
        ("a 0 0, b 0 0, c 0 0.3", ["overlap", "early-start"]),
        ("a 0 0 0.10000000000000002, b 0 0.09999999999999999, c 1 1", ["early-start"]),  # noise is not listed
    ],
)
def test_each_kind_of_violation(text, expected):
    found = review(CHAIN, copies(text), duplication=False)
    assert [violation.rule for violation in found.violations] == expected
    assert (found.schedule, found.passing_tolerance) == (None, None)
