"""An instance as arrays.

The kernels minimise a *cost* that is never negative: the value that vessels lose against their best
profiles, plus the housekeeping above the cheapest rate. Vessels are numbered by arrival.
"""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Floats, Ints32, Records, record
from kernels.common.compile import inner

# The berth of a vessel not yet planned. Cost tables end in a column of zeros for it.
AT_SEA = -1


# Each first_… and end_… is a range. Every stay lies within the steps earliest … latest − 1, and
# only a rival can be in port at the same time. Traffic is the norm of the vessel's flows.
VESSEL = record(
    first_profile=np.int32,
    end_profile=np.int32,
    first_link=np.int32,
    end_link=np.int32,
    first_rival=np.int32,
    end_rival=np.int32,
    earliest=np.int32,
    last_start=np.int32,
    latest=np.int32,
    shortest=np.int32,
    traffic=np.float64,
)
# It may start at first_start, then every stride steps. A vessel's profiles are sorted by loss.
PROFILE = record(
    first_start=np.int32,
    last_start=np.int32,
    stride=np.int32,
    length=np.int32,
    first_crane=np.int32,
    loss=np.float64,
)
LINK = record(partner=np.int32, sent=np.float64, received=np.float64)
STAY = record(berth=np.int32, profile=np.int32, start=np.int32, finish=np.int32)


class Week(NamedTuple):
    vessels: Records
    profiles: Records
    links: Records
    cranes: Ints32  # Of every profile, step by step.
    capacity: Ints32  # [step]
    opens: Ints32  # [vessel, berth]; a berth that the vessel may not use never opens.
    closes: Ints32  # [berth]
    box_cost: Floats  # [from berth, to berth]
    own_cost: Floats  # [vessel, berth], of a vessel's flow to itself.


@inner
def is_open(week: Week, vessel: int, berth: int, start: int, finish: int) -> bool:
    return week.opens[vessel, berth] <= start and finish <= week.closes[berth]


@inner
def cost_of(week: Week, stays: Records) -> float:
    """A plan's cost, from scratch."""
    cost = 0.0
    for vessel, stay in enumerate(stays):
        cost += week.profiles[stay.profile].loss + week.own_cost[vessel, stay.berth]
        for link in week.links[week.vessels[vessel].first_link : week.vessels[vessel].end_link]:
            cost += link.sent * week.box_cost[stay.berth, stays[link.partner].berth]
    return cost
