"""The vessel as the beam sees it: cranes sweep to the right, and the rightmost is planned first.

A crane that sweeps waits only for cranes to its right, at shifted positions left of its own. What
they impose is a *wall*: for each position, the time from which it is clear. Times here have the
travel from position 0 taken off, so that a sweep itself takes no time.
"""

from typing import NamedTuple

import numpy as np

from kernels.common.compile import inner, kernel
from kernels.qcsp.vessel import Ints, Records, Times, record

# One task. Slots are sorted by bay, and within a bay by the order in which it is to be worked.
SLOT = record(
    task=int,
    bay=int,
    duration=float,
    first_crane=int,
    last_crane=int,
    # The work that comes before and after it in its bay.
    head=float,
    tail=float,
    # A random number. The sum over a set of tasks stands for that set.
    key=int,
    # Whether a crane that has just done the slot before stays for this one.
    joined=bool,
    # Whether it has a rival, or precedence with a task in another bay.
    tied=bool,
)

# ``reach`` is about the most work that this crane and all to its left can do.
CRANE = record(bay=int, ready=float, reach=float)


class Sweep(NamedTuple):
    cranes: Records
    # Where a wall holds each shifted position. Those that no crane can take have no place.
    column: Ints
    spacing: int
    travel_time: float
    # The travel time that walls count: 0 if cranes may turn back, which makes walls a relaxation.
    pace: float
    target: float


@inner
def column(sweep: Sweep, crane: int, bay: int) -> int:
    return sweep.column[bay - sweep.spacing * crane]


@inner
def lead(sweep: Sweep, crane: int, bay: int) -> float:
    """What to add to a time of the sweep to get the time on the clock."""
    return sweep.pace * (bay - sweep.spacing * crane)


@inner
def arrival(sweep: Sweep, crane: int, bay: int) -> float:
    way = sweep.pace * abs(sweep.cranes[crane].bay - bay)
    return sweep.cranes[crane].ready + way - lead(sweep, crane, bay)


@inner
def release(sweep: Sweep, wall: Times, crane: int, bay: int) -> float:
    """When a crane can start in a bay."""
    return max(wall[column(sweep, crane, bay)], arrival(sweep, crane, bay))


@inner
def capacity(sweep: Sweep, crane: int, left: int, right: int) -> float:
    """The time left for work to a crane that must visit both bays."""
    home = sweep.cranes[crane].bay
    way = right - left + min(abs(home - left), abs(home - right))
    return sweep.target - sweep.cranes[crane].ready - sweep.travel_time * way


@inner
def raise_wall(
    sweep: Sweep, wall: Times, crane: int, bays: Ints, share: Times, begin: int, end: int
) -> None:
    """Add a crane that does its share of each of these bays, as early as it can."""
    time, place = -np.inf, len(wall)
    for index in range(begin, end):
        if share[index] > 0:
            here = column(sweep, crane, bays[index]) + 1
            for passed in range(place, here):
                wall[passed] = max(wall[passed], time)
            time = max(time, release(sweep, wall, crane, bays[index])) + share[index]
            place = here
    for passed in range(place, len(wall)):
        wall[passed] = max(wall[passed], time)


@kernel
def measure_reach(sweep: Sweep, slots: Records) -> None:
    """Fill the cranes from the left, as if tasks could be split and cranes never met."""
    slot, before, done = 0, 0.0, 0.0
    for crane in range(len(sweep.cranes)):
        left, given = slots[slot].bay, done
        while True:
            most = given + capacity(sweep, crane, left, slots[slot].bay)
            if slot == len(slots) - 1 or most < before + slots[slot].duration:
                done = max(done, most)
                break
            before += slots[slot].duration
            done = before
            slot += 1
        sweep.cranes[crane].reach = done
