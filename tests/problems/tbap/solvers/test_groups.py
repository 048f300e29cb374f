import math
from itertools import permutations, product

import numpy as np
import pytest

from pipeline.planning.run import Case
from pipeline.problems.tbap.generator import generate
from pipeline.problems.tbap.solvers.groups import VesselGroup
from pipeline.problems.tbap.solvers.week_arrays import WeekArrays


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
