"""Which of the plans of equal value vns returns."""

import pytest

from kernels.tbap.working_plan import keep_if_best, no_best_plan
from pipeline.planning.run import Case
from pipeline.problems.tbap.checker import check
from pipeline.problems.tbap.solvers.ties import earliest_starts, nearest_of_equal_value
from pipeline.problems.tbap.solvers.vns import VnsSearch
from pipeline.problems.tbap.solvers.week_arrays import WeekArrays
from pipeline.toolkit.solving.contract import Request
from tests.benchmarks.random_instances import tactical_week
from tests.problems.tbap.weeks import places, plan_of, small_week, solved, tied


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
