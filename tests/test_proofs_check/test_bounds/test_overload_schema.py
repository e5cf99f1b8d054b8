"""The schema `overload`: premises that follow, and for each of its conditions one that fails by that alone."""

import pytest

from tests.test_proofs_check.test_bounds.test_clauses import complaint, follows, off, on, proof
from tests.test_proofs_check.test_resources import PER_HOST, graph

# With duplication only a has several copies. Any two of a, b and c fit, and d fits beside none of them.
JOBS = {"a": (2, 4), "b": (3, 4), "c": (2, 3), "d": (2, 8), "e": (1, 6), "z": (0, 9)}
SHARED = graph(JOBS, "a>e a>z", "ggh", delay=1)
HOSTED = graph(JOBS, "a>e a>z", "ggh", [PER_HOST], delay=1)
HEAVY = graph(JOBS | {"a": (2, 6)}, "a>e a>z", "ggh", delay=1)
UNEQUAL = graph(JOBS, "a>e a>z", "gh", [PER_HOST | {"hosts": {"h": 7}}], delay=1)
WIDE = graph({"a": {"size": 2, "cores": 2}, "b": {"size": 2}, "c": {"size": 2}}, hosts="hhh")
FREE_ON_ONE = graph(JOBS | {"b": {"size": 3, "needs": {"memory": 4}, "times": {"m2": 0}}}, hosts="ggh")


def premise(instance, literals, reason, **options):
    return proof(instance, literals, reason, **options) | {"format": "dagcert-certificate/3"}


def meet(jobs, place=None, below=0):
    return [("lag", one + other, place, "<", below) for one in jobs for other in jobs if one != other]


def starts(job, place, first, last):
    return [("start", job, place, ">=", first), ("start", job, place, "<", last + 1)]


def copies(instance, literals, subjects):
    return premise(instance, literals, f"overload 0 {subjects}", duplication=True)


CASES = {
    "two that meet": (True, premise(SHARED, meet("bd"), "overload 0 1 * 3 *")),
    "two that may touch": (False, premise(SHARED, meet("bd", below=1), "overload 0 1 * 3 *")),
    "three that meet": (True, premise(SHARED, meet("abc"), "overload 0 0 * 1 * 2 *")),
    "three of which two may not": (False, premise(SHARED, meet("abc")[1:], "overload 0 0 * 1 * 2 *")),
    "just the capacity": (False, premise(SHARED, meet("be"), "overload 0 1 * 4 *")),
    "another limit": (False, premise(SHARED, meet("bd"), "overload 1 1 * 3 *")),
    "all the cores": (False, premise(WIDE, meet("ab"), "overload 1 0 * 1 *")),
    "more than the cores": (True, premise(WIDE, meet("abc"), "overload 1 0 * 1 * 2 *")),
    "by their times": (True, copies(SHARED, starts("b", None, 4, 6) + starts("d", None, 5, 6), "1 * 3 *")),
    "one may have ended": (False, copies(SHARED, starts("b", None, 3, 6) + starts("d", None, 5, 6), "1 * 3 *")),
    "one may not have begun": (False, copies(SHARED, starts("b", None, 4, 7) + starts("d", None, 5, 6), "1 * 3 *")),
    "no length": (False, premise(SHARED, meet("bz"), "overload 0 1 * 5 *")),
    "perhaps no length": (False, premise(FREE_ON_ONE, meet("bd"), "overload 0 1 * 3 *")),
    "surely some length": (True, premise(FREE_ON_ONE, [off("b", 2), *meet("bd")], "overload 0 1 * 3 *")),
    "on one host": (True, premise(HOSTED, [off("b", 2), off("d", 2), *meet("bd")], "overload 0 1 * 3 *")),
    "perhaps on two hosts": (False, premise(HOSTED, [off("b", 2), *meet("bd")], "overload 0 1 * 3 *")),
    "on machines of one host": (True, copies(HOSTED, [on("b", 0), on("d", 1), *meet("bd")], "1 0 3 1")),
    "on machines of two hosts": (False, copies(HOSTED, [on("b", 0), on("d", 2), *meet("bd")], "1 0 3 2")),
    "a copy that does not fit": (True, copies(UNEQUAL, [on("d", 1)], "3 1")),
    "a copy that fits": (False, copies(UNEQUAL, [on("d", 0)], "3 0")),
    "a copy that may not exist": (False, copies(UNEQUAL, [], "3 1")),
    "two copies of a job": (True, copies(HEAVY, starts("a", 0, 3, 4) + starts("a", 2, 3, 4), "0 0 0 2")),
    "a copy twice": (False, copies(HEAVY, starts("a", 0, 3, 4), "0 0 0 0")),
    "a copy that may be the first": (False, copies(HEAVY, starts("a", 0, 3, 4) + starts("a", None, 3, 4), "0 0 0 *")),
    "first copies that meet": (True, copies(SHARED, meet("ad"), "0 * 3 *")),
    "a copy that may be a later one": (False, copies(SHARED, [on("a", 0), *meet("ad")], "0 0 3 *")),
    "a later copy by the first one's times": (
        False,
        copies(SHARED, [on("a", 0), *starts("a", None, 3, 4), *starts("d", None, 3, 4)], "0 0 3 *"),
    ),
    "separations on the copies' machine": (True, copies(SHARED, [on("a", 0), on("d", 0), *meet("ad", 0)], "0 0 3 0")),
    "a separation from a copy elsewhere": (
        False,
        copies(SHARED, [*starts("a", 0, 6, 6), *starts("d", 1, 0, 5), ("lag", "da", 0, "<", 0)], "0 0 3 1"),
    ),
    "machines with equal capacities": (True, premise(graph(JOBS, hosts="gh"), [on("b", 1)], "ordering 0 1", order="b")),
    "machines with unequal capacities": (False, premise(UNEQUAL, [on("b", 1)], "ordering 0 1", order="b")),
}


@pytest.mark.parametrize("name", CASES)
def test_the_schema_minds_its_conditions(name):
    assert follows(CASES[name][1]) == CASES[name][0]


@pytest.mark.parametrize(
    ("reason", "words"),
    [
        ("overload 0", "expected after overload: resource, job, place"),
        ("overload 0 1 * 3", "expected after overload: resource, job, place"),
        ("overload 2 1 *", "'2' stands for nothing"),
        ("overload 0 1 * 3 3", "'3' stands for nothing"),
    ],
)
def test_malformed_subjects_are_refused(reason, words):
    assert words in complaint(premise(SHARED, meet("bd"), reason))
