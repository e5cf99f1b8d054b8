"""Clause proofs: each schema proves the most that is true and no tick more, and a malformed proof is refused."""

import json
import re

import pytest

import proofs_check
from tests.support import ROOT, document, serial_certificate

FORK = document({"a": 1, "b": 2, "c": 3, "z": 0}, "a>b a>c", [1, 1], 2)
CHAIN = document({"a": 1, "b": 2}, "a>b", [1, 1], 2)
ON = 19  # any start before this says that the copy exists


def proof(graph, literals, reason, *, duplication=False, order="a", more=(), value=ON + 1):
    """One step, which denies the literals: (kind, jobs, machine, ">=" or "<", time). `more` are further steps."""
    atoms = [
        {"kind": kind, "jobs": list(jobs), "at_least": [time]} | ({} if machine is None else {"machine": f"m{machine}"})
        for kind, jobs, machine, _, time in literals
    ]
    clause = " ".join(str(name if literal[3] == "<" else -name) for name, literal in enumerate(literals, 1))
    entry = {"rule": "clauses", "value": value, "pools": [[machine["name"] for machine in graph["machines"]]]}
    entry |= {"heads": [], "jobs": list(order), "atoms": atoms, "steps": [f"{clause} : {reason}", *more]}
    return serial_certificate(graph, entry) | {"format": "dagcert-certificate/2", "duplication": duplication}


def complaint(certificate):
    return proofs_check.check(certificate).violations[-1].message


def follows(certificate):
    text = complaint(certificate)
    assert re.search("does not follow|is not empty", text), text
    return "is not empty" in text


def on(job, machine):
    return "start", job, machine, "<", ON


def off(job, machine):
    return "start", job, machine, ">=", ON + 1


# The last literal is as weak as it can be.
TIGHT = {
    "a tail": ([("start", "a", None, ">=", 16)], "chosen 0", False),
    "the tail of a chosen copy": ([("start", "a", None, ">=", 16)], "chosen 0", True),
    "a sum from nothing": ([("load", "b", 1, ">=", 0), on("c", 1), ("load", "bc", 1, "<", 3)], "load 2 0", False),
    "an end": ([("end", "c", None, ">=", 20)], "chosen 2", True),
    "a head": ([("start", "b", None, "<", 1)], "first 1 *", False),
    "a duration": ([("start", "c", None, ">=", 5), ("end", "c", None, "<", 8)], "first 2 *", False),
    "a copy": ([("end", "a", None, ">=", 5), ("start", "a", 1, "<", 4)], "first 0 1", True),
    "a lag": (
        [("end", "b", None, ">=", 5), ("lag", "bc", None, ">=", 2), ("start", "c", None, "<", 7)],
        "lag 1 2 *",
        0,
    ),
    "a lag on a machine": ([("lag", "ac", 1, ">=", 3), ("start", "c", 1, "<", 4)], "lag 0 2 1", True),
    "a transfer": ([on("a", 0), on("b", 1), ("lag", "ab", None, "<", 2)], "transfer 0 1", False),
    "no transfer": ([on("a", 0), on("b", 1), ("lag", "ab", None, "<", 0)], "transfer 0 1", True),
    "an arrival": ([("start", "a", 1, ">=", 9), ("start", "b", 1, "<", 3)], "arrival 0 1 1", True),
    "turns": ([on("a", 0), on("b", 0), ("lag", "ab", 0, "<", 0), ("lag", "ba", 0, "<", 0)], "overlap 0 1 0", True),
    "turns anywhere": (
        [on("b", 1), on("c", 1), ("lag", "cb", None, "<", 0), ("lag", "bc", None, "<", 0)],
        "overlap 1 2 1",
        True,
    ),
    "a sum": ([("load", "b", 1, ">=", 2), on("c", 1), ("load", "abc", 1, "<", 5)], "load 2 0", False),
    "a sum elsewhere": ([("load", "b", 0, ">=", 2), on("c", 1), ("load", "bc", 1, "<", 3)], "load 2 0", False),
    "a sum of others": ([("load", "ab", 1, ">=", 2), on("c", 1), ("load", "bc", 1, "<", 3)], "load 2 0", False),
    "a capacity": ([("load", "bc", 1, ">=", 19)], "capacity 0", False),
    "a capacity with a tail": ([("load", "a", 1, ">=", 17)], "capacity 0", False),
    "a capacity for useless copies": ([("load", "a", 1, ">=", 20)], "capacity 0", True),
    "no capacity": ([off("b", 1), ("load", "b", 1, ">=", 1)], "capacity 1", True),
    "a copy that ends too late": ([("start", "c", 0, "<", 20), ("start", "c", 0, ">=", 17)], "first 2 0", True),
}


def tight_pair(name):
    (*literals, last), reason, duplication = TIGHT[name]
    weaker = (*last[:4], last[4] + (1 if last[3] == "<" else -1))
    return [proof(FORK, [*literals, own], reason, duplication=bool(duplication)) for own in (last, weaker)]


@pytest.mark.parametrize("name", TIGHT)
def test_a_schema_proves_the_most_that_is_true(name):
    assert list(map(follows, tight_pair(name))) == [True, False]


def platform(machines=({}, {}, {}), **keys):
    named = [{"name": f"m{index}", "speed": 1, **machine} for index, machine in enumerate(machines)]
    return FORK | {"format": "dagcert-instance/2", "machines": named, **keys}


def slow_link(sender, receiver):
    ends = f"m{sender}", f"m{receiver}"
    return platform(links=[{"from": a, "to": b, "latency": int((a, b) == ends)} for a, b in (ends, ends[::-1])])


def turns(pair, place):
    return [on(pair[0], 0), on(pair[1], 0), ("lag", pair, place, "<", 0), ("lag", pair[::-1], place, "<", 0)]


SECOND = [on("b", 1)]
BARRED = [*FORK["jobs"][:3], {"name": "z", "size": 0, "times": {"m1": None}}]
CASES = {
    "equal machines": (True, proof(platform(), SECOND, "ordering 0 1", order="b")),
    "cores of one host": (True, proof(platform([{"host": "h"}] * 2 + [{}]), SECOND, "ordering 0 1", order="b")),
    "a later job": (True, proof(FORK, [off("a", 0), *SECOND], "ordering 0 1", order="ab", duplication=True)),
    "a job on both": (True, proof(FORK, [on("a", 1), *SECOND], "ordering 0 1", order="ab", duplication=True)),
    "an earlier job decides": (False, proof(FORK, SECOND, "ordering 0 1", order="ab")),
    "no job decides": (False, proof(FORK, [off("a", 0)], "ordering 0 1", duplication=True)),
    "the other direction": (False, proof(FORK, [on("b", 0)], "ordering 1 0", order="b")),
    "a machine and itself": (False, proof(FORK, [on("b", 1), on("b", 0)], "ordering 0 0", order="b")),
    "one copy in a chain": (True, proof(CHAIN, [on("a", 0), on("a", 1)], "first 0 1", duplication=True)),
    "another speed": (False, proof(platform([{}, {"speed": "1/2"}]), SECOND, "ordering 0 1", order="b")),
    "a forbidden job": (False, proof(platform(jobs=BARRED), SECOND, "ordering 0 1", order="b")),
    "another host": (False, proof(platform([{}, {"host": "h"}, {"host": "h"}]), SECOND, "ordering 0 1", order="b")),
    "a link in": (False, proof(slow_link(2, 0), SECOND, "ordering 0 1", order="b")),
    "a link out": (False, proof(slow_link(0, 2), SECOND, "ordering 0 1", order="b")),
    "a link between them": (False, proof(slow_link(0, 1), SECOND, "ordering 0 1", order="b")),
    "along a slow link": (True, proof(slow_link(0, 1), [on("a", 0), ("start", "b", 1, "<", 4)], "arrival 0 1 1")),
    "against a slow link": (False, proof(slow_link(1, 0), [on("a", 0), ("start", "b", 1, "<", 4)], "arrival 0 1 1")),
    "an absent copy needs no input": (False, proof(FORK, [off("a", 0), off("a", 1)], "arrival 0 1 1")),
    "no edge to transfer": (False, proof(FORK, [("lag", "bc", None, "<", 0)], "transfer 1 2")),
    "no edge to arrive": (False, proof(FORK, [("start", "c", 0, "<", 2)], "arrival 1 2 0")),
    "a forbidden machine": (True, proof(platform(jobs=BARRED), [on("z", 1)], "first 3 1")),
    "one copy of a sink": (True, proof(FORK, [on("b", 0), on("b", 1)], "first 1 1", duplication=True)),
    "two copies of a fork": (False, proof(FORK, [on("a", 0), on("a", 1)], "first 0 1", duplication=True)),
    "a job of no length": (False, proof(FORK, turns("bz", 0), "overlap 1 3 0")),
    "first copies elsewhere": (False, proof(FORK, turns("ab", None), "overlap 0 1 0", duplication=True)),
    "a job and itself": (False, proof(FORK, [on("b", 0)], "overlap 1 1 0")),
    "bounds that cross": (True, proof(FORK, [("end", "b", None, ">=", 5), ("end", "b", None, "<", 5)], "")),
    "bounds that touch": (False, proof(FORK, [("end", "b", None, ">=", 5), ("end", "b", None, "<", 6)], "")),
}


@pytest.mark.parametrize("name", CASES)
def test_a_schema_minds_its_conditions(name):
    assert follows(CASES[name][1]) == CASES[name][0]


def example(**changes):
    """The entry on the page of the docs."""
    (text,) = re.findall(r"```json\n(.*?)```", (ROOT / "docs/proofs/clauses.md").read_text("utf-8"), re.DOTALL)
    certificate = serial_certificate(document({"a": 2, "b": 2}), json.loads(text) | changes)
    return certificate | {"format": "dagcert-certificate/2"}


BY_UNITS = ["-1 -1 : chosen 0", "-2 -2 : chosen 1", "1 2 3 : load 2 2", "-3 : capacity 2", "-1 : 0", "-2 : 1", ": 2"]
IN_TURN = example(steps=["-1 : chosen 0", "-2 3 : chosen 1", "1 2 3 : load 2 2", "-3 : capacity 2", ": 1 2"])
MALFORMED = [
    (example() | {"format": "dagcert-certificate/1"}, "whose rule is one of"),
    (example(value="7/2"), "no multiple of the grain"),
    (example(value=6), "steps[0]: the clause does not follow"),
    (example(steps=[]), "the list is empty"),
    (example(steps=["-1 : chosen 0"]), "the last clause is not empty"),
    (example(steps=["-4 : chosen 0"]), "'-4' stands for nothing"),
    (example(steps=["-1 : chosen 2"]), "'2' stands for nothing"),
    (example(steps=["-1 : chosen *"]), "'*' stands for nothing"),
    (example(steps=[": capacity 0"]), "'0' stands for nothing"),
    (example(steps=[": 0"]), "'0' stands for nothing"),
    (example(steps=[": " + "x" * 30]), f"'{'x' * 20}' stands for nothing"),
    (example(steps=["-1 : first 0"]), "expected after first: job, place"),
    (example(steps=[*BY_UNITS[:4], ": 2"]), "steps[4]: the clause does not follow"),
    (example(steps=[*BY_UNITS[:5], ": 4"]), "steps[5]: the clause does not follow"),
    (example(atoms=[{"kind": "wait", "jobs": ["a"], "at_least": []}]), "one of start, end, lag, load"),
    (example(atoms=[{"kind": "load", "jobs": ["a"], "at_least": []}]), "'machine' is missing"),
    (example(atoms=[{"kind": "end", "jobs": ["a"], "machine": "m0", "at_least": []}]), "unknown key 'machine'"),
    (example(atoms=[{"kind": "lag", "jobs": ["a"], "at_least": []}]), "expected 2 entries"),
    (example(atoms=[{"kind": "lag", "jobs": ["a", "a"], "at_least": []}]), "a name is repeated"),
]


def test_the_example_holds_with_its_reason():
    assert proofs_check.check(example()).claims[1].startswith("no schedule ends before 4: every way to place")


def test_propagation_takes_the_listed_clauses_in_turn():
    assert proofs_check.check(IN_TURN).ok
    assert "steps[4]: " in complaint(
        example(steps=[*BY_UNITS[:2], "1 2 3 : load 2 2", "-3 -3 : capacity 2", "1 : 3 1"])
    )


def test_propagation_uses_the_clauses_of_one_literal_unasked():
    steps = ["-1 : chosen 0", "-3 : capacity 2", "1 2 3 : load 2 2", "2 : 2", ": chosen 1"]
    assert proofs_check.check(example(steps=steps)).ok
    assert "steps[1]: " in complaint(example(steps=["1 2 3 : load 2 2", "2 : 0", ":"]))


@pytest.mark.parametrize(("certificate", "words"), MALFORMED)
def test_a_malformed_proof_is_refused(certificate, words):
    assert words in complaint(certificate)


def test_reversed_tails_need_one_copy_per_job():
    certificate = proof(FORK, *TIGHT["a tail"][:2], duplication=True)
    certificate["bounds"][0]["tails"] = []
    assert [violation.rule for violation in proofs_check.check(certificate).violations] == ["tails"]
