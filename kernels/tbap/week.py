"""An instance as arrays.

The kernels minimise a *cost* that is never negative: the value that vessels lose against their best
profiles, plus the housekeeping above the cheapest rate. Vessels are numbered by arrival.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.common.inner import inner

Ints = NDArray[np.int32]
Floats = NDArray[np.float64]
Records = NDArray[Any]

# The berth of a vessel not yet planned. Cost tables end in a column of zeros for it.
AT_SEA = -1


def record(whole: str, real: str = "") -> np.dtype:
    """A record type whose whole-number and real fields are attributes, compiled or not."""
    fields = [(name, "i4") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def records(count: int, kind: np.dtype) -> Records:
    return np.zeros(count, kind)


# Each first_… and end_… is a range. Every stay lies within the steps earliest … latest − 1, and
# only a rival can be in port at the same time. Traffic is the norm of the vessel's flows.
VESSEL = record(
    "first_profile end_profile first_link end_link first_rival end_rival "
    "earliest last_start latest shortest",
    "traffic",
)
# It may start at first_start, then every stride steps. A vessel's profiles are sorted by loss.
PROFILE = record("first_start last_start stride length first_crane", "loss")
LINK = record("partner", "sent received")
STAY = record("berth profile start finish")


class Week(NamedTuple):
    vessels: Records
    profiles: Records
    links: Records
    cranes: Ints  # Of every profile, step by step.
    capacity: Ints  # [step]
    opens: Ints  # [vessel, berth]; a berth that the vessel may not use never opens.
    closes: Ints  # [berth]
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
