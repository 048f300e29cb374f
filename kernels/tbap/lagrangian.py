"""The Lagrangian subproblem: cranes and berths are unlimited, but have a price at each step."""

import numpy as np

from kernels.common.arrays import Floats
from kernels.common.compile import kernel
from kernels.tbap.week import Week

CRANES, BERTHS = 0, 1  # The rows of prices[resource, step] and of demand[resource, step].


@kernel
def solve_subproblems(week: Week, first: int, end: int, prices: Floats, demand: Floats) -> float:
    """Give each of these vessels its stay of least loss plus price, and return the sum of those.

    What the stays use is added to ``demand``.
    """
    total = 0.0
    for ship in week.vessels[first:end]:
        least, chosen = np.inf, (0, 0)
        for number in range(ship.first_profile, ship.end_profile):
            profile = week.profiles[number]
            for start in range(profile.first_start, profile.last_start + 1, profile.stride):
                cost = profile.loss
                for offset in range(profile.length):
                    at, cranes = start + offset, week.cranes[profile.first_crane + offset]
                    cost += cranes * prices[CRANES, at] + prices[BERTHS, at]
                    if cranes > week.capacity[at]:
                        cost = np.inf
                    if cost >= least:
                        break
                if cost < least:
                    least, chosen = cost, (number, start)
        profile, start = week.profiles[chosen[0]], chosen[1]
        for offset in range(profile.length):
            demand[CRANES, start + offset] += week.cranes[profile.first_crane + offset]
            demand[BERTHS, start + offset] += 1
        total += least
    return total
