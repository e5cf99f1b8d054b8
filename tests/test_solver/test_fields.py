"""Every field of the model must count wherever instances are told apart. A new field fails here until it does."""

from dataclasses import fields, replace
from fractions import Fraction

import pytest

import dagcert
from dagcert.certify.documents import instance_document, stated_instance
from dagcert.gates.baseline import fingerprint
from dagcert.solver import derived
from dagcert.solver.model import FEATURES, Edge, Instance
from dagcert.solver.network import Link
from dagcert.solver.resources import Resource
from tests.support import document

ONE, TWO = Fraction(1), Fraction(2)
PLAIN = Instance(("a", "b", "c"), (ONE, ONE, TWO), ("x", "y", "z"), (ONE, ONE, TWO), (Edge(0, 1, ONE),))
FULL = replace(
    PLAIN,
    kinds=("cpu", "cpu", "gpu"),
    hosts=("box", "box", "rack"),
    times={0: {"gpu": Fraction(7)}},
    data={(0, 1): ONE},
    links={("x", "z"): Link(latency=TWO)},
    default_link=Link(ONE, ONE),
    resources={"tape": Resource(ONE), "disk": Resource(TWO, True, (("box", Fraction(3)),))},
    needs={0: {"tape": ONE}, 2: {"disk": TWO}},
    cores={1: Fraction(1, 2)},
)
OTHER = {
    "jobs": ("a", "b", "d"),
    "sizes": (ONE, TWO, TWO),
    "machines": ("x", "w", "z"),
    "speeds": (ONE, TWO, TWO),
    "edges": (Edge(0, 1, TWO),),
    "kinds": ("cpu", "gpu", "gpu"),
    "hosts": ("box", None, None),
    "times": {0: {"gpu": Fraction(8)}},
    "data": {(0, 1): TWO},
    "links": {("x", "z"): Link(latency=Fraction(3))},
    "default_link": Link(TWO, ONE),
    "resources": {"tape": Resource(ONE), "disk": Resource(TWO, True, (("box", Fraction(4)),))},
    "needs": {0: {"tape": ONE}, 2: {"disk": ONE}},
    "cores": {1: TWO},
}
NAMES = [field.name for field in fields(Instance)]


@pytest.fixture(scope="module")
def certificate():
    return dagcert.solve(FULL, effort="quick").certificate_text


@pytest.mark.parametrize("name", NAMES)
def test_a_field_counts_in_equality_the_file_the_fingerprint_and_the_check(name, certificate):
    other = replace(FULL, **{name: OTHER[name]})
    assert other != FULL
    assert dagcert.load(instance_document(other)) == stated_instance(instance_document(other)) == other
    assert dagcert.load(dagcert.to_networkx(other)) == other
    assert fingerprint(other) != fingerprint(FULL)
    assert dagcert.check(certificate, instance=FULL)
    assert {violation.rule for violation in dagcert.check(certificate, instance=other).violations} == {"other-instance"}


@pytest.mark.parametrize("name", NAMES[5:])
def test_each_further_field_belongs_to_one_feature(name):
    (feature,) = (feature for feature, own in FEATURES.items() if name in own.fields)
    assert replace(PLAIN, **{name: getattr(FULL, name)}).features == {feature}


def test_derived_instances_keep_every_field():
    assert derived.simplest(FULL) == derived.mirrored(derived.mirrored(FULL)) == FULL
    assert derived.with_jobs(derived.with_jobs(FULL, [2, 0, 1]), [1, 2, 0]) == FULL
    assert derived.with_machine_names(derived.with_machine_names(FULL, "pqr"), "xyz") == FULL


def test_a_host_of_all_machines_is_kept_and_matches_a_baseline_without_it(cli, tmp_path):
    (tmp_path / "jobs.csv").write_text("job,size,after\na,1,\nb,2,a\n")
    assert cli("convert", "jobs.csv", "--hosts", "1x8", "-o", "one.json").status == 0
    assert (kept := dagcert.load("one.json")).hosts == ("h0",) * 8
    assert fingerprint(kept) == fingerprint(dagcert.load(document({"a": 1, "b": 2}, "a>b", [1] * 8)))
    assert dagcert.drop_slow_machines(dagcert.solve(kept)).makespan == 3


def test_renaming_keeps_a_machine_apart_from_the_host_that_has_its_name():
    resources = {"memory": Resource(ONE, True, (("z", TWO),))}
    graph = replace(PLAIN, hosts=("z", "z", None), resources=resources, needs={0: {"memory": ONE}})
    assert derived.with_machine_names(graph, "pqr").limits == graph.limits
