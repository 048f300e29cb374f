import pytest
from hypothesis import given, settings

from kernels.tbap.working_plan import no_best_plan
from pipeline.problems.tbap.generator import generate
from pipeline.problems.tbap.solvers import bound as bounds
from pipeline.problems.tbap.solvers.week_arrays import WeekArrays
from pipeline.runs.run import Case
from tests.problems.tbap.weeks import changed, small_week, solved
from tests.support.brute_force import optimum
from tests.support.strategies import tbap_instances


@settings(max_examples=100)
@given(tbap_instances())
def test_no_bound_passes_the_optimum_and_enumeration_alone_finds_it(instance):
    if (best := optimum(instance)) is None:
        return
    arrays = WeekArrays(Case(instance).ranked)
    found = no_best_plan(arrays.week)
    with pytest.MonkeyPatch.context() as patch:  # Small groups and turns show every stage.
        patch.setattr(bounds, "_SMALL_WEEK", 0)
        patch.setattr(bounds, "_GROUP_SIZES", (2, 3, 8))
        bound = bounds.UpperBound(arrays, found)
        while not bound.is_met:
            assert bound.objective() >= best
            bound.take_turn()
    assert arrays.objective(found) == pytest.approx(best)


def test_crane_prices_see_that_not_all_can_have_their_best_profile():
    pairs = [(step // 2, step // 2, {(3,): 10, (1,): 4}) for step in range(30)]
    result = solved(small_week(pairs, berths=2), iterations=100_000)
    assert (result.status, result.objective) == ("optimal", 15 * 14)


def test_crane_prices_prove_that_a_large_week_has_too_much_work():
    week = changed(generate(vessels=40), crane_capacity=6)
    assert solved(week, iterations=200_000).status == "infeasible"


def test_the_bound_tightens_with_the_budget():
    week = generate(vessels=30)
    first, later = solved(week, iterations=0), solved(week, iterations=30_000)
    assert first.bound > later.bound > later.objective
