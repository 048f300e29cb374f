"""Two berths trade all their vessels, which changes housekeeping and nothing else."""

import numpy as np

from kernels.common.compile import inner
from kernels.tbap.quay import Quay, moor, place
from kernels.tbap.week import Week, is_open


@inner
def swapped(berth: int, first: int, second: int) -> int:
    return first + second - berth if berth in (first, second) else berth


@inner
def swap_fee(week: Week, quay: Quay, first: int, second: int) -> float:
    """The change in cost; infinite if a vessel may not use its new berth."""
    fee, rate = 0.0, week.box_cost
    for vessel, stay in enumerate(quay.stays):
        old, new = stay.berth, swapped(stay.berth, first, second)
        if new == old:
            continue
        if not is_open(week, vessel, new, stay.start, stay.finish):
            return np.inf
        fee += week.own_cost[vessel, new] - week.own_cost[vessel, old]
        for link in week.links[week.vessels[vessel].first_link : week.vessels[vessel].end_link]:
            there = quay.stays[link.partner].berth
            new_there = swapped(there, first, second)
            fee += link.sent * (rate[new, new_there] - rate[old, there])
            if new_there == there:  # Otherwise the partner counts what it sends.
                fee += link.received * (rate[there, new] - rate[there, old])
    return fee


@inner
def swap_berths(week: Week, quay: Quay, first: int, second: int) -> None:
    for vessel, stay in enumerate(quay.stays):
        if stay.berth in (first, second):
            moor(week, quay, vessel, -1)
            place(week, quay, vessel, swapped(stay.berth, first, second), stay.profile, stay.start)
