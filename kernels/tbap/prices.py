"""A Lagrangian bound on lost value: cranes and berths are unlimited, but have a price per step."""

import numpy as np

from kernels.common.arrays import Floats
from kernels.common.compile import inner, kernel
from kernels.tbap.week import Week

CRANES, BERTHS = 0, 1


@inner
def buy(week: Week, vessel: int, prices: Floats, demand: Floats) -> float:
    """The vessel's least loss plus bill. Adds what it then uses to demand[resource, step]."""
    least, chosen = np.inf, (0, 0)
    for number in range(week.vessels[vessel].first_profile, week.vessels[vessel].end_profile):
        profile = week.profiles[number]
        for start in range(profile.first_start, profile.last_start + 1, profile.stride):
            bill = profile.loss
            for offset in range(profile.length):
                at, cranes = start + offset, week.cranes[profile.first_crane + offset]
                bill += cranes * prices[CRANES, at] + prices[BERTHS, at]
                if cranes > week.capacity[at]:
                    bill = np.inf
                if bill >= least:
                    break
            if bill < least:
                least, chosen = bill, (number, start)
    profile, start = week.profiles[chosen[0]], chosen[1]
    for offset in range(profile.length):
        demand[CRANES, start + offset] += week.cranes[profile.first_crane + offset]
        demand[BERTHS, start + offset] += 1
    return least


@kernel
def buy_all(week: Week, first: int, end: int, prices: Floats, demand: Floats) -> float:
    total = 0.0
    for vessel in range(first, end):
        total += buy(week, vessel, prices, demand)
    return total
