import numpy as np
import pytest

from kernels.tbap.insertion import cheapest_stay
from kernels.tbap.week import is_open
from kernels.tbap.working_plan import count_stay, place
from pipeline.problems.tbap.solvers.vns import VnsSearch
from pipeline.toolkit.solving.contract import Request
from tests.kernels.tbap.support import clash_and_penalty


@pytest.mark.parametrize(("vessel", "berth"), [(0, 0), (5, 2), (11, 3), (23, 1)])
def test_the_cheapest_stay_is_the_cheapest_of_all(arrays, vessel, berth):
    search = VnsSearch(arrays, Request())
    search.advance(200)
    week, working, ship = arrays.week, search.working, arrays.week.vessels[vessel]
    count_stay(week, working, vessel, -1)
    others, costs = working.score[0].penalty, {}
    for number in range(ship.first_profile, ship.end_profile):
        profile = week.profiles[number]
        for start in range(profile.first_start, profile.last_start + 1, profile.stride):
            if is_open(week, vessel, berth, start, start + profile.length):
                place(week, working, vessel, berth, number, start)
                costs[number, start] = profile.loss + clash_and_penalty(arrays, working)[1] - others
                count_stay(week, working, vessel, -1)
    cost, *stay = cheapest_stay(week, working, vessel, berth, np.inf)
    assert cost == pytest.approx(min(costs.values()), abs=1e-6)
    assert cost == pytest.approx(costs[tuple(stay)], abs=1e-6)
