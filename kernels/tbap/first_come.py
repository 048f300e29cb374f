"""Placing by plain rules: first come, first served, and repairing a plan."""

import numpy as np

from kernels.common.arrays import Records
from kernels.common.compile import inner, kernel
from kernels.tbap.week import UNASSIGNED, Week, is_open
from kernels.tbap.working_plan import WorkingPlan, place

_OTHER_PROFILE = 0.5  # Below one step, so that a change of profile only breaks ties.


@kernel
def first_come(week: Week, plan: WorkingPlan, given: Records) -> None:
    """Fill an empty plan: with the given stays that fit, then the other vessels by arrival.

    A given stay has a finish only if its start suits its profile, and may have no berth.
    """
    for vessel, stay in enumerate(given):
        if stay.finish > 0 and fits(week, plan, vessel, stay.berth, stay.profile, stay.start):
            place(week, plan, vessel, stay.berth, stay.profile, stay.start)
    for vessel in range(len(given)):
        if plan.stays[vessel].berth == UNASSIGNED:
            _serve(week, plan, vessel, given[vessel])


@inner
def _serve(week: Week, plan: WorkingPlan, vessel: int, given: Records) -> None:
    """Place the vessel with the fewest clashes, then the least distance, then the least cost.

    Distance is from the given berth, start and profile, in that order; with none, it is the finish.
    """
    best, chosen = (np.inf, np.inf, np.inf), (UNASSIGNED, 0, 0)
    for berth in range(len(week.closes)):
        for number in range(week.vessels[vessel].first_profile, week.vessels[vessel].end_profile):
            profile = week.profiles[number]
            cost = profile.loss + plan.housekeeping[vessel, berth]
            for start in range(profile.first_start, profile.last_start + 1, profile.stride):
                finish = start + profile.length
                distance = float(finish)
                if given.berth != UNASSIGNED:
                    distance = abs(start - given.start) + _OTHER_PROFILE * (number != given.profile)
                    distance += len(week.capacity) * (berth != given.berth)
                if best[0] == 0 and distance > best[1]:
                    if given.berth == UNASSIGNED or start > given.start:
                        break  # Later starts are further still.
                elif is_open(week, vessel, berth, start, finish):
                    rank = (_clashes(week, plan, berth, number, start, best[0]), distance, cost)
                    if rank < best:
                        best, chosen = rank, (berth, number, start)
    place(week, plan, vessel, chosen[0], chosen[1], chosen[2])


@kernel
def forbid_unusable_berths(week: Week, empty: WorkingPlan) -> None:
    """Close each berth to the vessels that it could not serve even on an empty quay."""
    for vessel in range(len(week.vessels)):
        for berth in range(len(week.closes)):
            if not _fits_somehow(week, empty, vessel, berth):
                week.opens[vessel, berth] = len(week.capacity)


@inner
def _fits_somehow(week: Week, plan: WorkingPlan, vessel: int, berth: int) -> bool:
    """Tell whether any profile and start of the vessel fits at that berth."""
    for number in range(week.vessels[vessel].first_profile, week.vessels[vessel].end_profile):
        profile = week.profiles[number]
        for start in range(profile.first_start, profile.last_start + 1, profile.stride):
            if fits(week, plan, vessel, berth, number, start):
                return True
    return False


@inner
def fits(week: Week, plan: WorkingPlan, vessel: int, berth: int, profile: int, start: int) -> bool:
    """Tell whether the berth is open for that stay, and the stay would add no clash."""
    in_hours = is_open(week, vessel, berth, start, start + week.profiles[profile].length)
    return in_hours and _clashes(week, plan, berth, profile, start, 0.0) == 0


@inner
def _clashes(
    week: Week, plan: WorkingPlan, berth: int, profile: int, start: int, limit: float
) -> float:
    """Count the clashes that a stay would add, but only until they pass the limit."""
    first, clashes = week.profiles[profile].first_crane, 0.0
    for offset in range(week.profiles[profile].length):
        spare = max(0, plan.steps[start + offset].spare_cranes)
        clashes += max(0, week.cranes[first + offset] - spare)
        clashes += min(1, plan.occupants[berth, start + offset])
        if clashes > limit:
            break
    return clashes
