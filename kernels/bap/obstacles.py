"""The vessels and closures around a stay, from left to right, and how they slide along the quay."""

from typing import NamedTuple

import numpy as np

from kernels.bap.port import NEVER, Port, first_ending_after, position_cost
from kernels.bap.trial import QuayTrial, save
from kernels.bap.working_plan import QuayPlan, Stays, find_vessels
from kernels.common.arrays import Ints, Records, record
from kernels.common.compile import inner

OBSTACLE = record(
    vessel=np.int64,  # -1 for a closure.
    left=np.int64,
    right=np.int64,
    start=np.int64,
    end=np.int64,
    firm_start=np.int64,  # A new stay may last until this step, and push the obstacle later.
    to_left=np.int64,  # The metres by which it can slide, with those that it then pushes along.
    to_right=np.int64,
    yields=np.bool_,  # Whether it may be lifted to make room.
    slid=np.bool_,
)
WINDOW = record(count=np.int64, since=np.int64, until=np.int64)
_ROW_BITS = 20  # A sort key holds a position above these bits, and a vessel or closure in them.


class Obstacles(NamedTuple):
    window: Records  # One record: the list is complete between its steps.
    rows: Records
    found: Ints  # Room for any list of vessels.


def new_obstacles(port: Port) -> Obstacles:
    most = len(port.vessels) + len(port.closures) + 1
    return Obstacles(np.zeros(1, WINDOW), np.zeros(most, OBSTACLE), np.zeros(most, np.int64))


@inner
def gather(
    port: Port, plan: QuayPlan, marks: Records, near: Obstacles, quay: int, skipped: int, push: int
) -> None:
    """List what is at the quay during the window, but for one vessel.

    ``push`` is the number of steps by which a vessel may be pushed later.
    """
    window, keys, vessels, count = near.window[0], near.found, len(port.vessels), 0
    for row in range(find_vessels(plan, quay, window.since, window.until, keys)):
        vessel = keys[row]
        if vessel != skipped:
            count = _add_key(keys, count, plan.stays.rows[vessel], vessel)
    first, end = port.quays[quay].first_closure, port.quays[quay].end_closure
    for row in range(first_ending_after(port.closures, first, end, window.since), end):
        if port.closures[row].start > window.until:
            break
        count = _add_key(keys, count, port.closures[row], vessels + row)
    window.count = count
    for row in range(count):
        each, number = near.rows[row], keys[row] & ((1 << _ROW_BITS) - 1)
        if number < vessels:
            stay = plan.stays.rows[number]
            each.left, each.right = stay.left, stay.right
            each.start, each.end = stay.start, stay.end
            each.vessel, each.yields = number, not marks[number].settled
        else:
            closure = port.closures[number - vessels]
            each.left, each.right = closure.left, closure.right
            each.start, each.end = closure.start, closure.finish
            each.vessel, each.yields = -1, False
        each.firm_start = each.start + (push if each.yields else 0)
        each.to_left, each.to_right, each.slid = 0, 0, False


@inner
def _add_key(keys: Ints, count: int, extent: Records, number: int) -> int:
    """Insert a key among those sorted by the middle of their extent, and return their number."""
    key, row = (extent.left + extent.right) << _ROW_BITS | number, count
    while row and keys[row - 1] > key:
        keys[row] = keys[row - 1]
        row -= 1
    keys[row] = key
    return count + 1


@inner
def measure_slack(stays: Records, near: Obstacles) -> None:
    """Find how far each vessel can slide. One that reaches beyond the window stays where it is."""
    window, rows = near.window[0], near.rows
    for row in range(window.count):
        each = rows[row]
        if each.vessel >= 0 and window.since <= each.start and each.end <= window.until:
            slack = each.left - stays[each.vessel].lowest
            for before in range(row):
                other = rows[before]
                room = each.left - other.right + other.to_left
                slack = min(slack, room if at_one_time(each, other) else NEVER)
            each.to_left = slack
    for row in range(window.count - 1, -1, -1):
        each = rows[row]
        if each.vessel >= 0 and window.since <= each.start and each.end <= window.until:
            slack = stays[each.vessel].highest - each.left
            for after in range(row + 1, window.count):
                other = rows[after]
                room = other.left - each.right + other.to_right
                slack = min(slack, room if at_one_time(each, other) else NEVER)
            each.to_right = slack


@inner
def slide(port: Port, stays: Stays, trial: QuayTrial, near: Obstacles, row: int, by: int) -> None:
    """Slide an obstacle to the right, or if negative to the left, and push others along."""
    rows, side = near.rows, 1 if by > 0 else -1
    for later in range(row, near.window[0].count if by > 0 else -1, side):
        each, metres = rows[later], abs(by) if later == row else 0
        for earlier in range(row, later, side):
            other = rows[earlier]
            if other.slid and at_one_time(each, other):
                metres = max(metres, other.right - each.left if by > 0 else each.right - other.left)
        each.slid = metres > 0
        if each.slid:
            save(stays, trial, each.vessel)
            vessel, stay = port.vessels[each.vessel], stays.rows[each.vessel]
            place, position = port.places[stay.place], stay.left + side * metres
            before = position_cost(vessel, place, stay.left)
            change = position_cost(vessel, place, position) - before
            stay.cost += change
            trial.tally[0].delta += change
            stay.left = each.left = position
            stay.right = each.right = position + place.width


@inner
def at_one_time(one: Records, other: Records) -> bool:
    return (one.start < other.end) & (other.start < one.end)
