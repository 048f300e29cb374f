import pytest
from hypothesis import given, settings

from pipeline.problems.tbap.checker import check
from pipeline.problems.tbap.generator import generate
from pipeline.problems.tbap.solvers.layout import Layout
from pipeline.problems.tbap.solvers.vns import VnsSearch
from pipeline.problems.tbap.solvers.vns_paper import PaperSearch
from pipeline.runs.registry import ready_solver
from pipeline.runs.run import Case
from pipeline.solving.contract import Request
from tests.problems.tbap.weeks import awkward_week, changed, small_week, solved
from tests.support.brute_force import optimum
from tests.support.strategies import tbap_instances

SOLVERS = ["greedy", "vns", "vns-paper"]


@settings(max_examples=150)
@given(tbap_instances())
def test_vns_proves_the_optimum_of_a_tiny_week_or_that_it_has_no_plan(instance):
    best, result = optimum(instance), solved(instance, iterations=20_000)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.objective == pytest.approx(best)


@pytest.mark.parametrize("solver", ["greedy", "vns-paper"])
@given(instance=tbap_instances())
def test_baselines_claim_nothing_false(solver, instance):
    best, result = optimum(instance), solved(instance, solver)
    assert best is None or result.status != "infeasible"
    assert result.plan is None or result.objective <= best + 1e-9


def test_greedy_serves_in_order_of_arrival_and_finishes_each_vessel_soonest():
    week = small_week([(1, 9, {(1, 1, 1, 1): 9, (2, 2): 5}), (0, 9, {(1, 1, 1): 1})])
    rows = solved(week, "greedy").plan.vessels
    assert [(row.start, row.profile) for row in rows] == [(3, 1), (0, 0)]


@pytest.mark.parametrize("week", [generate(vessels=30), awkward_week(40)])
def test_vns_beats_the_paper_and_the_paper_beats_greedy(week):
    greedy, vns, paper = (solved(week, name, 20_000).objective for name in SOLVERS)
    assert vns >= paper
    assert greedy is None or paper > greedy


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
    whole, sliced = (search(Layout(week), Request(seed=5)) for _ in range(2))
    for size in [1, 7, 300, 0, 1692]:
        progress = sliced.advance(size)
    assert whole.advance(2_000) == progress
    assert whole.quay.stays.tolist() == sliced.quay.stays.tolist()


def test_the_reported_progress_ends_at_the_checked_objective():
    result = solved(awkward_week())
    assert result.improvements[-1].objective == pytest.approx(result.objective, abs=1e-6)


def test_the_search_is_the_same_in_any_currency():
    week = generate(vessels=25)
    data = week.model_dump(by_alias=True)
    for profile in (profile for vessel in data["vessels"] for profile in vessel["profiles"]):
        profile["value"] /= 1024
    rates = [[rate / 1024 for rate in row] for row in week.housekeeping_cost]
    scaled = changed(week, vessels=data["vessels"], housekeeping_cost=rates)
    assert solved(scaled).plan.vessels == solved(week).plan.vessels


def test_no_vessel_waits_for_nothing():
    week = generate(vessels=20, berths=8)
    plan = solved(week).plan
    for number, row in enumerate(plan.vessels):
        sooner = row.model_copy(update={"start": row.start - week.steps_per_shift, "finish": None})
        rows = (*plan.vessels[:number], sooner, *plan.vessels[number + 1 :])
        assert not check(week, plan.model_copy(update={"vessels": rows})).valid


def test_a_large_week_gets_a_plan_and_a_bound():
    result = solved(generate(vessels=300, berths=30), iterations=12_000)
    assert result.objective < result.bound
