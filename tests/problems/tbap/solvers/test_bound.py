import math
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings

from kernels.tbap.working_plan import no_best_plan
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from pipeline.problems.tbap.generator import generate
from pipeline.problems.tbap.solvers import bound as bounds
from pipeline.problems.tbap.solvers.bound import VesselGroup
from pipeline.problems.tbap.solvers.searching import WeekArrays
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


def test_multipliers_see_that_not_all_can_have_their_best_profile():
    pairs = [(step // 2, step // 2, {(3,): 10, (1,): 4}) for step in range(30)]
    result = solved(small_week(pairs, berths=2), iterations=100_000)
    assert (result.status, result.objective) == ("optimal", 15 * 14)


def test_multipliers_prove_that_a_large_week_has_too_much_work():
    week = changed(generate(vessels=40), crane_capacity=6)
    assert solved(week, iterations=200_000).status == "infeasible"


def test_the_bound_tightens_with_the_budget():
    week = generate(vessels=30)
    first, later = solved(week, iterations=0), solved(week, iterations=30_000)
    assert first.bound > later.bound > later.objective


@pytest.mark.parametrize("claimed", [6.5, math.inf])
def test_a_bound_that_the_plan_passes_is_an_error_and_no_proof(monkeypatch, claimed):
    def claim(bound):
        bound._lost_value = claimed
        yield 1

    monkeypatch.setattr(bounds.UpperBound, "_bound_lost_value", claim)
    monkeypatch.setattr(bounds.UpperBound, "_bound_housekeeping", lambda _: iter(()))
    week = small_week([(0, 0, {(3,): 10, (1,): 4})] * 2, berths=2)  # It loses 6 at best.
    result = run(Case(week), Settings("vns", iterations=1_000))
    assert result.status == "error"
    assert "is wrong: its own plan reaches 14" in result.message


def test_rounding_of_large_values_that_cancel_does_not_spoil_a_proof():
    calls = [(0, 0, {(3,): 9e11 + 0.1, (1,): 0.3}), (0, 0, {(3,): 0.7, (1,): -8e11 - 0.9})]
    assert solved(small_week(calls, berths=2)).status == "optimal"


def can_share(week, vessels):
    def serves(order):
        free = 0
        for vessel in order:
            finishes = [
                start + len(profile.cranes)
                for profile in vessel.profiles
                for start in range(max(free, int(vessel.arrival)), vessel.latest_start + 1)
                if start % week.steps_per_shift == profile.shift_offset
            ]
            if (free := min(finishes, default=math.inf)) > week.horizon:
                return False
        return True

    return any(map(serves, permutations(vessels)))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_group_pays_the_least_housekeeping_that_its_berths_allow(seed):
    week = generate(seed=seed, vessels=6, berths=3, profiles=3)
    costs = []
    for berths in product(range(3), repeat=6):
        vessels_at = [
            [v for v, at in zip(week.vessels, berths, strict=True) if at == k] for k in range(3)
        ]
        if all(can_share(week, vessels) for vessels in vessels_at):
            at = {vessel.name: k for k in range(3) for vessel in vessels_at[k]}
            costs.append(
                sum(f.containers * 2.5 * abs(at[f.source] - at[f.target]) for f in week.flows)
            )
    group = VesselGroup(WeekArrays(Case(week).ranked).week, np.arange(6))
    list(group.solve())
    assert group.lower_bound == min(costs)
