"""What each vessel would cost if it had the terminal to itself."""

import math

from kernels.bap.discrete.week import (
    FORBIDDEN,
    DiscreteWeek,
    earliest_stay,
    stay_cost,
    stay_overrun,
)
from kernels.common.arrays import Floats, Ints
from kernels.common.compile import kernel


@kernel
def least_costs(week: DiscreteWeek, ready: Ints, costs: Floats) -> None:
    """By vessel and berth, a bound on the cost of any valid stay from the vessel's ``ready`` on.

    It is infinite if there is no such stay, and exact unless the vessel gains by waiting.
    """
    for vessel, call in enumerate(week.vessels):
        for berth, option in enumerate(week.options[vessel]):
            costs[vessel, berth] = math.inf
            if option.duration == FORBIDDEN:
                continue
            start, departure = earliest_stay(week, vessel, berth, ready[vessel])
            if stay_overrun(week, vessel, berth, start, departure):
                continue
            if call.gains_by_waiting:  # No later tide is better than one that fits exactly.
                start = departure - option.duration
            costs[vessel, berth] = stay_cost(week, vessel, berth, start, departure)
