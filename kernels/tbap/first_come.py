"""Placing by plain rules: first come, first served; repairing a plan; ending needless waits."""

import numpy as np

from kernels.common.arrays import Ints32, Records
from kernels.common.compile import inner, kernel
from kernels.tbap.quay import Quay, moor, place
from kernels.tbap.week import AT_SEA, Week, is_open


@inner
def clash_of(week: Week, quay: Quay, berth: int, profile: int, start: int, enough: float) -> float:
    """The clash that a stay would add, counted only until it passes ``enough``."""
    first, clash = week.profiles[profile].first_crane, 0.0
    for offset in range(week.profiles[profile].length):
        spare = max(0, quay.steps[start + offset].spare_cranes)
        clash += max(0, week.cranes[first + offset] - spare)
        clash += min(1, quay.moored[berth, start + offset])
        if clash > enough:
            break
    return clash


@inner
def serve(week: Week, quay: Quay, wishes: Records, vessel: int) -> None:
    """Moor the vessel where it clashes least.

    Ties go to the wished berth and then to the start nearest the wished one; for a vessel with no
    wish, to the soonest finish. Further ties go to the wished profile, and to the least cost.
    """
    ship, wish = week.vessels[vessel], wishes[vessel]
    best, chosen = (np.inf, np.inf, np.inf), (AT_SEA, 0, 0)
    for berth in range(len(week.closes)):
        for number in range(ship.first_profile, ship.end_profile):
            profile = week.profiles[number]
            cost = profile.loss + quay.housekeeping[vessel, berth]
            for start in range(profile.first_start, profile.last_start + 1, profile.stride):
                finish = start + profile.length
                upset = float(finish)
                if wish.berth != AT_SEA:
                    upset = abs(start - wish.start) + 0.5 * (number != wish.profile)
                    upset += len(week.capacity) * (berth != wish.berth)
                if best[0] == 0 and upset > best[1]:
                    if wish.berth == AT_SEA or start > wish.start:
                        break
                elif is_open(week, vessel, berth, start, finish):
                    rank = (clash_of(week, quay, berth, number, start, best[0]), upset, cost)
                    if rank < best:
                        best, chosen = rank, (berth, number, start)
    place(week, quay, vessel, chosen[0], chosen[1], chosen[2])


@kernel
def first_come(week: Week, quay: Quay, wishes: Records) -> None:
    """Fill an empty quay: first with the wishes that can stand, then in order of arrival.

    A wish has a finish only if its start suits its profile. Every vessel must have a lone stay.
    """
    for vessel, wish in enumerate(wishes):
        if (
            wish.finish > 0
            and is_open(week, vessel, wish.berth, wish.start, wish.finish)
            and clash_of(week, quay, wish.berth, wish.profile, wish.start, 0.0) == 0
        ):
            place(week, quay, vessel, wish.berth, wish.profile, wish.start)
    for vessel in range(len(wishes)):
        if quay.stays[vessel].berth == AT_SEA:
            serve(week, quay, wishes, vessel)


@inner
def has_lone_stay(week: Week, empty: Quay, vessel: int, berth: int) -> bool:
    """Whether the vessel could be served at this berth if it had the quay to itself."""
    for number in range(week.vessels[vessel].first_profile, week.vessels[vessel].end_profile):
        profile = week.profiles[number]
        for start in range(profile.first_start, profile.last_start + 1, profile.stride):
            fits = is_open(week, vessel, berth, start, start + profile.length)
            if fits and clash_of(week, empty, berth, number, start, 0.0) == 0:
                return True
    return False


@kernel
def close_useless_berths(week: Week, empty: Quay) -> None:
    for vessel in range(len(week.vessels)):
        for berth in range(len(week.closes)):
            if not has_lone_stay(week, empty, vessel, berth):
                week.opens[vessel, berth] = len(week.capacity)


@inner
def pull_forward(week: Week, quay: Quay, vessel: int) -> bool:
    """Start a vessel of a valid plan as early as it can at the same berth and value."""
    stay, ship = quay.stays[vessel], week.vessels[vessel]
    loss, chosen, earliest = week.profiles[stay.profile].loss, stay.profile, stay.start
    moor(week, quay, vessel, -1)
    for number in range(ship.first_profile, ship.end_profile):
        profile = week.profiles[number]
        start = profile.first_start
        while profile.loss == loss and start < earliest and start <= profile.last_start:
            fits = is_open(week, vessel, stay.berth, start, start + profile.length)
            if fits and clash_of(week, quay, stay.berth, number, start, 0.0) == 0:
                chosen, earliest = number, start
            start += profile.stride
    has_moved = earliest < stay.start
    place(week, quay, vessel, stay.berth, chosen, earliest)
    return has_moved


@kernel
def end_needless_waits(week: Week, quay: Quay, by_start: Ints32) -> None:
    moved = True
    while moved:
        moved = False
        for vessel in by_start:
            moved |= pull_forward(week, quay, vessel)
