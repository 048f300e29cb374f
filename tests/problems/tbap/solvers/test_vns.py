import pytest
from hypothesis import given, settings

from kernels.tbap.working_plan import keep_if_best, no_best_plan
from pipeline import api
from pipeline.planning.run import Case
from pipeline.problems.tbap.checker import check
from pipeline.problems.tbap.generator import generate
from pipeline.problems.tbap.solvers.searching import WeekArrays
from pipeline.problems.tbap.solvers.vns import VnsSearch, earliest_starts, nearest_of_equal_value
from pipeline.toolkit.solving.contract import Request
from tests.benchmarks.random_instances import tactical_week
from tests.problems.tbap.weeks import (
    awkward_week,
    changed,
    places,
    plan_of,
    small_week,
    solved,
    tied,
)
from tests.support.brute_force import optimum
from tests.support.golden import runs_file
from tests.support.strategies import tbap_instances


@settings(max_examples=150)
@given(tbap_instances())
def test_vns_proves_the_optimum_of_a_tiny_week_or_that_it_has_no_plan(instance):
    best, result = optimum(instance), solved(instance, iterations=20_000)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.objective == pytest.approx(best)


@pytest.mark.parametrize(("name", "best"), [("restricted-01", -136), ("restricted-06", 123.75)])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_vessels_tied_to_berths_do_not_trap_the_search(name, best, seed):
    week = api.load(runs_file("tbap").with_name(f"{name}.json"))
    assert solved(week, iterations=50_000, seed=seed).objective == best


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


def without_waits(arrays, *rows):
    best = no_best_plan(arrays.week)
    keep_if_best(arrays.week, arrays.first_come(plan_of(*rows)), best)
    stays = nearest_of_equal_value(arrays, best, earliest_starts(arrays.week), 1)
    return [(row.berth, row.start) for row in arrays.plan_of(stays).vessels]


def test_a_vessel_leaves_the_only_berth_that_another_may_use():
    week = tied(small_week([(0, 9, {(1,) * 6: 5}), (1, 9, {(1,) * 3: 5})], berths=2), V1=["B0"])
    assert places(solved(week)) == [("B1", 0), ("B0", 1)]


def test_a_long_stay_waits_a_little_for_a_short_one_if_cranes_are_scarce():
    week = small_week([(0, 9, {(3,) * 8: 5}), (1, 9, {(3,): 5})], berths=2)
    assert [start for _, start in places(solved(week))] == [2, 1]


def test_one_vessel_gives_up_as_much_value_as_another_gains():
    slow, quick = (1,) * 4, (3,) * 2
    calls = [(0, 0, {quick: 7, slow: 5}), (0, 0, {(3,) * 4: 7, slow: 5}), (2, 9, {(3,): 5})]
    rows = ("V0", "B0", 1, 0), ("V1", "B1", 0, 0), ("V2", "B0", 0, 4)
    assert without_waits(WeekArrays(small_week(calls, berths=2)), *rows)[2][1] == 2


def test_a_vessel_waits_rather_than_lose_value():
    week = small_week([(0, 0, {(1,) * 3: 5}), (0, 9, {(1,): 5})], berths=2, flows=[(0, 1, 1e-6)])
    assert places(solved(week))[1][1] == 3


@pytest.mark.parametrize(("own_cost", "place"), [(0, ("B1", 0)), (1, ("B0", 3))])
def test_a_vessel_keeps_to_a_berth_that_costs_it_less(own_cost, place):
    week = tied(small_week([(0, 0, {(1,) * 3: 5}), (0, 9, {(1,): 5})], berths=2), V0=["B0"])
    arrays = WeekArrays(week)
    arrays.week.own_cost[1, 1] = own_cost
    assert without_waits(arrays, ("V0", "B0", 0, 0), ("V1", "B0", 0, 3))[1] == place


@pytest.mark.parametrize("seed", range(5))
def test_the_chosen_plan_is_valid_as_good_and_waits_no_more(seed):
    week = Case(tactical_week(seed)).ranked
    search = VnsSearch(WeekArrays(week), Request())
    value = search.advance(1_000).objective
    found, chosen = search.arrays.plan_of(search.best.stays), search.plan()
    assert check(week, chosen).valid
    assert check(week, chosen).objective == pytest.approx(value, abs=1e-6)
    assert sum(row.start for row in chosen.rows) <= sum(row.start for row in found.rows)
    assert search.plan() == chosen


def test_a_replan_moves_only_the_vessel_that_gains():
    calls = [(3 * i, 3 * i + 2, {(1,): 5}) for i in range(5)] + [(15, 15, {(1,): 5, (2,): 6})]
    given = [(f"V{i}", "B1", 0, 3 * i + 2) for i in range(5)] + [("V5", "B2", 0, 15)]
    result = solved(small_week(calls, berths=3), start=plan_of(*given))
    assert result.objective == 31
    assert places(result) == [(berth, start) for _, berth, _, start in given]
