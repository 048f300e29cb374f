"""An instance as arrays, and a plan for it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.compile import kernel

Ints = NDArray[np.int32]
Floats = NDArray[np.float64]

# The berth of a vessel that is not in the plan.
AT_SEA = -1


class Week(NamedTuple):
    """A *stay* is a start and a profile that the vessel's window and the shifts allow.

    Vessel v owns stays first_stay[v] … first_stay[v + 1] − 1. All ``first_`` work so.
    """

    first_stay: Ints
    start: Ints  # [stay]
    profile: Ints  # [stay], counted over all vessels
    value: Floats  # [profile]
    first_step: Ints  # [profile]
    cranes: Ints  # [step of a profile]
    capacity: Ints  # [step]
    opens: Ints  # [vessel, berth]; a berth that the vessel may not use never opens
    closes: Ints  # [berth]
    first_partner: Ints
    partner: Ints  # [link], the vessel that boxes are exchanged with
    sent: Floats  # [link]
    received: Floats  # [link]
    box_cost: Floats  # [berth, berth], half the housekeeping cost
    own_cost: Floats  # [vessel, berth], of a vessel's flow to itself


class Allocation(NamedTuple):
    berth: Ints  # [vessel]
    stay: Ints  # [vessel]


def new_allocation(vessels: int) -> Allocation:
    return Allocation(np.full(vessels, AT_SEA, np.int32), np.zeros(vessels, np.int32))


@kernel
def finish(week: Week, stay: int) -> int:
    profile = week.profile[stay]
    return week.start[stay] + week.first_step[profile + 1] - week.first_step[profile]


@kernel
def is_open(week: Week, vessel: int, berth: int, stay: int) -> bool:
    return (
        week.opens[vessel, berth] <= week.start[stay] and finish(week, stay) <= week.closes[berth]
    )
