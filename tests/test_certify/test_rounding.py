"""Evidence that is found in floats or on a coarser clock, and what the user gets if it is ever rejected."""

import json
from fractions import Fraction

import numpy as np
import pytest

import dagcert
from dagcert.certify.bounds.cases.windows import OVERLOADED, Jobs, Layout, examine
from dagcert.certify.bounds.prover import Prover
from dagcert.certify.verifying import STRICT_VARIABLE
from dagcert.errors import InternalError
from dagcert.fuzz import properties
from dagcert.fuzz.campaign import Batch, explore, own_batches
from dagcert.fuzz.space import FEATURES, Space
from dagcert.gates.baseline import Settings
from dagcert.gates.regress import measure
from tests.support import EXAMPLE, document, instance
from tests.test_certify.test_bounds import proven
from tests.test_certify.test_cases import fork_joins
from tests.test_fuzz.test_planted_bugs import planted

LAGGED = dagcert.load(document(*fork_joins(3, 12), [1] * 4, 5))


@pytest.mark.parametrize("seed", [3, 10])
def test_a_lag_on_a_coarser_clock_holds_where_its_own_job_fills_the_host(seed):
    sizes, edges = fork_joins(4, 4)
    rng = np.random.default_rng(seed)
    graph = instance({job: rng.uniform(1, 9) for job in sizes}, edges, [1, 2], 3)
    prover, _ = proven(graph, duplication=False)
    assert prover.cases.arrays.shift > 0
    with planted("dagcert.certify.bounds.cases.lags:Lags._join", " + arrays.margin", ""), pytest.raises(AssertionError):
        proven(graph, duplication=False)


def test_a_campaign_of_long_numbers_passes():
    tally = explore(properties.examine, Batch(Space(exact=True, platform=FEATURES), 6, 1, long_numbers=True))
    assert (tally.examples, tally.failures) == (6, {})


def test_our_own_campaign_has_long_numbers_among_its_examples():
    plan = own_batches(Space(), 1000, 1, None, mixed=True, long=True)
    assert sum(batch.examples for batch in plan) == 1000
    assert sum(batch.examples for batch in plan if batch.long_numbers and batch.space.platform == FEATURES) == 40


@pytest.mark.parametrize(("other_work", "is_overloaded"), [(2, True), (3, False)])
def test_a_lump_divides_the_work_in_every_zone_that_is_left(other_work, is_overloaded):
    """Four jobs of 2 overload three machines that have 3 each. If the checker learns that one takes 3, they do not."""
    works = np.array([[2, 2], [2, 2], [2, 2], [2, other_work]])
    jobs = Jobs(works, works, np.zeros((0, 3), np.int64), np.zeros((0, 2), np.int64), 0, True)
    pools = np.arange(2)
    layout = Layout(pools, np.array([2, 1]), 0 * pools, pools, np.ones(2), np.zeros((2, 2), np.int64))
    windows = np.stack([0 * works, 0 * works + 3])
    scratch = np.empty((3, 4, 2), np.int64), np.empty((6, 4), np.int64), np.empty((3, 80), np.int64)
    assert (examine(jobs, layout, windows, -1, 0, *scratch) == OVERLOADED) == is_overloaded


def test_a_transfer_of_any_length_leaves_the_cases_their_floats():
    sizes, edges = fork_joins(1, 4, "1e-300")
    graph = document(sizes, edges, [1, 1], "1e300") | {"format": "dagcert-instance/2"}
    graph["jobs"][0]["times"], graph["jobs"][-1]["times"] = {"m0": None}, {"m1": None}
    assert dagcert.solve(graph, duplication=False, effort="quick").ratio < Fraction(101, 100)


@pytest.fixture
def overstated_lags(monkeypatch):
    """Every bound that rests on lags claims one tick too many. Returns the values of the honest ones."""
    honest, offer = [], Prover._consider

    def overstating(self, ticks, rule, jobs, **evidence):
        is_lagged = bool(evidence.keys() & {"head_lags", "tail_lags"})
        offer(self, ticks + is_lagged, rule, jobs, **evidence)
        honest.extend([] if is_lagged else [ticks * self.grid.tick])

    monkeypatch.setattr(Prover, "_consider", overstating)
    return honest


def test_a_rejected_bound_gives_way_to_the_best_that_verifies(overstated_lags, monkeypatch):
    monkeypatch.delenv(STRICT_VARIABLE)
    result = dagcert.solve(LAGGED, duplication=False)
    assert result.lower_bound == max(overstated_lags) > Prover(LAGGED, False).proof.value
    assert dagcert.check(result.certificate_text).lower_bound == result.lower_bound
    assert "theorem" in result.certificate
    assert "please report it" in result.notes[-1]
    assert "please report it" in dagcert.audit(result.schedule, instance=LAGGED, duplication=False).result.notes[-1]


def test_a_rejected_bound_fails_where_we_are_strict(overstated_lags, cli, tmp_path, monkeypatch):
    with pytest.raises(InternalError):
        dagcert.solve(LAGGED, duplication=False)
    monkeypatch.delenv(STRICT_VARIABLE)
    assert measure(Settings(duplication=False), None, None, LAGGED).kind == "critical"
    (tmp_path / "g.json").write_text(json.dumps(document(*fork_joins(3, 12), [1] * 4, 5)))
    status, _, err = cli("solve", "g.json", "--no-duplication")
    assert (status, "please report it" in err) == (0, True)


def test_a_rejected_theorem_section_is_left_out(monkeypatch):
    from dagcert.certify.paper import evidence

    honest, section = dagcert.solve(EXAMPLE), evidence.theorem_section
    monkeypatch.delenv(STRICT_VARIABLE)
    monkeypatch.setattr(evidence, "theorem_section", lambda *given: section(*given) | {"delay": "0"})
    result = dagcert.solve(EXAMPLE)
    assert (result.lower_bound, "theorem" in result.certificate) == (honest.lower_bound, False)


def test_a_rejected_schedule_stays_an_internal_error(monkeypatch):
    monkeypatch.delenv(STRICT_VARIABLE)
    monkeypatch.setattr("dagcert.solver.timing.Timeline.earliest", lambda *_: 0)
    with pytest.raises(InternalError, match="early-start"):
        dagcert.solve(EXAMPLE, theorem=False)
