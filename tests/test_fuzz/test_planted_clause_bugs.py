"""Bugs are planted in each schema of clause proofs and in the ordering of machines, and forgeries must catch them."""

from random import Random

import pytest

from dagcert.fuzz.properties import Failed, SolvedExample
from dagcert.fuzz.trials import Example
from tests.support import document, instance
from tests.test_fuzz.test_planted_bugs import planted, platform

EQUAL = instance({"a": 1, "b": 2, "c": 0}, "a>b a>c", [1, 1], 1)
PAIR = instance({"a": 1, "b": 1}, "a>b", [1, 1], 1)
FAR = instance({"a": 1, "b": 1}, "a>b", [1, 1], 9)
APART = instance({"a": 1, "b": 1}, speeds=[1, 2])
DIAMOND = instance({"a": 1, "b": 3, "c": 3, "e": 1}, "a>b a>c b>e c>e", [1, 1], 1)


def one_way(sender, receiver, machines):
    links = [{"from": sender, "to": receiver, "latency": 2}, {"from": receiver, "to": sender}]
    return platform(document({"a": 1, "b": 1}, "a>b"), [{}] * machines, bandwidth=1, links=links)


HOSTED = platform(document({"a": 1, "b": 1}, "a>b"), [{}, {"host": "h"}, {"host": "h"}], bandwidth=1)
SWAP = "setting:Setting.interchangeable"
BUGS = {
    "chosen a tick early": ("schemas:chosen", "> dues", ">= dues", PAIR),
    "first a tick late": ("schemas:first", "> facts", ">= facts", PAIR),
    "separation a tick long": ("schemas:separation", "least >", "least >=", PAIR),
    "transfer a tick long": ("schemas:transfer", "> most", ">= most", PAIR),
    "arrival a tick late": ("schemas:arrival", "> most", ">= most", PAIR),
    "arrival at an absent copy": ("schemas:arrival", " or not facts.runs(target, machine)", "", FAR),
    "overlap on two machines": ("schemas:overlap", "facts.runs(own, machine) and ", "", APART),
    "load counted twice": ("schemas:load", "rest - set(part.jobs), ", "rest, ", PAIR),
    "capacity a tick short": ("schemas:capacity", "> last", ">= last", PAIR),
    "ordering both ways": ("schemas:ordering", "machine >= later or ", "", PAIR),
    "ordering by any job": ("schemas:ordering", "lacks == has", "lacks and has", PAIR),
    "unlike speeds": (SWAP, "self.grid.durations[first] == self.grid.durations[second]", "True", APART),
    "unlike links in": (
        SWAP,
        "self.routes[first][other] == self.routes[second][image]",
        "True",
        one_way("m2", "m0", 3),
    ),
    "unlike links out": (
        SWAP,
        "self.routes[other][first] == self.routes[image][second]",
        "True",
        one_way("m0", "m2", 3),
    ),
    "unlike hosts": (SWAP, "in enumerate(swapped)", "in []", HOSTED),
    "links backward": (
        "setting:Setting.transfers",
        "self.routes[receiver]",
        "[row[receiver] for row in self.routes]",
        one_way("m0", "m1", 2),
    ),
    "every job single": ("setting:single_jobs", "len(successors) <= 1", "True", EQUAL),
    "tails of useless copies": ("setting:Setting.__init__", "dues if single", "dues if True", EQUAL),
}


@pytest.mark.parametrize(("name", "old", "new", "graph"), BUGS.values(), ids=BUGS)
def test_false_premises_catch_a_bug_in_a_schema(name, old, new, graph):
    case = SolvedExample(Example(graph, True, 0))
    case.premises(Random(0))
    with planted("proofs_check.bounds.clauses." + name, old, new), pytest.raises(Failed, match="premises"):
        [case.premises(Random(seed)) for seed in range(100)]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("propagation", "return not unknown", "return True"),
        ("propagation", "len(unknown) != 1", "not unknown"),
        ("clause_bound", "if last:", "if False:"),
    ],
)
def test_overstated_proofs_catch_a_bug_in_the_steps(name, old, new):
    case = SolvedExample(Example(DIAMOND, False, 0))
    case.clauses(Random(0))
    with planted("proofs_check.bounds.clauses.refutation:" + name, old, new), pytest.raises(Failed, match="above"):
        case.clauses(Random(0))
