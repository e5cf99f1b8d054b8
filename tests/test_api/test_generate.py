"""`generate`, as a command and in the API."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import dagcert
from dagcert.api.generate import generate, generate_witness
from dagcert.solver.families import FAMILIES


@pytest.mark.parametrize("family", FAMILIES)
def test_each_family_is_written_and_read_back(cli, family):
    outcome = cli("generate", family, "-o", "graph.json", "--seed", 3, "--json")
    assert outcome.status == 0
    assert dagcert.load("graph.json") == generate(family, seed=3)
    assert json.loads(outcome.out)["jobs"] == len(generate(family).jobs)


def test_machines_and_delay_replace_those_of_the_family(cli):
    assert cli("generate", "fft", "--width", 4, "--machines", "2x1,1x2.5", "--delay", "1/3", "-o", "g.json").status == 0
    graph = dagcert.load("g.json")
    assert (len(graph.jobs), graph.speeds) == (12, (1, 1, Fraction(5, 2)))
    assert {edge.delay for edge in graph.edges} == {Fraction(1, 3)}


def test_the_help_lists_the_families(cli):
    text = cli("generate", "--help").out
    assert all(family in text for family in FAMILIES)


@pytest.mark.parametrize("layers", [1, 2, 6])
def test_the_tree_has_an_optimal_schedule_of_one_more_than_the_delay(layers):
    result = generate_witness("duplication-tree", layers=layers)
    assert result.makespan == result.lower_bound == layers + 1


@pytest.mark.parametrize(("layers", "degree"), [(2, 2), (2, 3), (3, 2), (4, 2)])
def test_the_checker_accepts_the_fractional_solution_of_the_expander(layers, degree):
    result = generate_witness("expander", layers=layers, degree=degree, seed=1)
    assert Fraction(result.certificate["theorem"]["lp"]["value"]) == degree**layers


def test_the_witness_is_about_the_instance(cli):
    assert cli("generate", "expander", "-o", "graph.json", "--witness", "cert.json").status == 0
    assert cli("check", "cert.json", "--instance", "graph.json").status == 0


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("ring", "choose one of layered"),
        ("fft --layers 3", "has no --layers; it takes --width, --spread"),
        ("fft --width 12", "give a power of two, such as 8"),
        ("stencil --width 0", "--width is 0; give a whole number"),
        ("stencil --seed -1", "--seed is -1"),
        ("layered --width 2 --degree 3", "keep the degree within the width"),
        ("expander --degree 1", "at least 2 layers and degree 2"),
        ("duplication-tree --layers 40", "limit of 100,000 jobs"),
        ("fft --machines none", "--machines"),
        ("fft --witness cert.json", "has no witness"),
        ("expander --witness cert.json --delay 1", "leave out --machines and --delay"),
        ("expander --witness graph.json", "named for both"),
        ("expander --witness missing/cert.json", "does not exist"),
    ],
)
def test_bad_parameters_leave_the_output_alone(cli, arguments, complaint):
    Path("graph.json").write_text("earlier")
    outcome = cli("generate", *arguments.split(), "-o", "graph.json")
    assert outcome.status == 2
    assert complaint in outcome.err
    assert Path("graph.json").read_text() == "earlier"
