"""What holds for greedy, vns and vns-paper alike."""

import pytest
from hypothesis import given

from pipeline.planning.registry import ready_solver
from pipeline.planning.run import Case
from pipeline.problems.tbap.generator import generate
from pipeline.problems.tbap.solvers.searching import WeekArrays
from pipeline.problems.tbap.solvers.vns import VnsSearch
from pipeline.problems.tbap.solvers.vns_paper import PaperSearch
from pipeline.toolkit.solving.contract import Request
from tests.problems.tbap.weeks import awkward_week, small_week, solved
from tests.support.brute_force import optimum
from tests.support.strategies import tbap_instances

SOLVERS = ["greedy", "vns", "vns-paper"]


@pytest.mark.parametrize("solver", ["greedy", "vns-paper"])
@given(instance=tbap_instances())
def test_baselines_claim_nothing_false(solver, instance):
    best, result = optimum(instance), solved(instance, solver)
    assert best is None or result.status != "infeasible"
    assert result.plan is None or result.objective <= best + 1e-9


@pytest.mark.parametrize("week", [generate(vessels=30), awkward_week(40)])
def test_vns_beats_the_paper_and_the_paper_beats_greedy(week):
    greedy, vns, paper = (solved(week, name, 20_000).objective for name in SOLVERS)
    assert vns >= paper > greedy


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("vessel", [(19, 19, {(1, 1): 1}), (0, 5, {(5,): 1})])
def test_a_vessel_that_fits_nowhere_makes_the_week_infeasible(solver, vessel):
    assert solved(small_week([vessel]), solver).status == "infeasible"


@pytest.mark.parametrize("solver", SOLVERS)
def test_without_a_plan_the_least_clashing_attempt_is_returned(solver):
    week = Case(small_week([(0, 0, {(1,) * 4: 1}), (0, 3, {(1,) * 4: 1})])).ranked
    outcome = ready_solver(solver, "tbap").solve(week, Request(iterations=200))
    assert outcome.plan is None
    assert [row.start for row in outcome.closest.vessels] == [0, 3]


@pytest.mark.parametrize("search", [VnsSearch, PaperSearch])
def test_the_path_does_not_depend_on_the_slices(search):
    week = Case(awkward_week()).ranked
    whole, sliced = (search(WeekArrays(week), Request(seed=5)) for _ in range(2))
    for size in [1, 7, 300, 0, 1692]:
        progress = sliced.advance(size)
    assert whole.advance(2_000) == progress
    assert whole.working.stays.tolist() == sliced.working.stays.tolist()
