import math
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings

from kernels.tbap.quay import no_best
from pipeline.problems.tbap.generator import generate
from pipeline.problems.tbap.solvers import bound as bounds
from pipeline.problems.tbap.solvers.groups import Group
from pipeline.problems.tbap.solvers.layout import Layout
from pipeline.runs.run import Case
from tests.problems.tbap.weeks import changed, small_week, solved
from tests.support.brute_force import optimum
from tests.support.strategies import tbap_instances


@settings(max_examples=100)
@given(tbap_instances())
def test_no_bound_passes_the_optimum_and_enumeration_alone_finds_it(instance):
    if (best := optimum(instance)) is None:
        return
    layout = Layout(Case(instance).ranked)
    found = no_best(layout.week)
    with pytest.MonkeyPatch.context() as patch:  # Small groups and turns show every stage.
        patch.setattr(bounds, "_SMALL_WEEK", 0)
        patch.setattr(bounds, "_GROUP_SIZES", (2, 3, 8))
        bound = bounds.Bound(layout, found)
        while not bound.is_met:
            assert bound.objective() >= best
            bound.take_turn()
    assert layout.objective(found) == pytest.approx(best)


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
        guests = [
            [v for v, at in zip(week.vessels, berths, strict=True) if at == k] for k in range(3)
        ]
        if all(can_share(week, vessels) for vessels in guests):
            at = {vessel.name: k for k in range(3) for vessel in guests[k]}
            costs.append(
                sum(f.containers * 2.5 * abs(at[f.source] - at[f.target]) for f in week.flows)
            )
    group = Group(Layout(Case(week).ranked).week, np.arange(6))
    list(group.solve())
    assert group.least == min(costs)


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
