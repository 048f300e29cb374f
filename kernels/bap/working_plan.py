"""The plan that the search changes. It breaks no rule, but it may leave vessels out."""

from typing import NamedTuple

import numpy as np

from kernels.bap.masks import below_lowest, size, up_to_highest
from kernels.bap.port import Port, position_cost, time_cost
from kernels.common.arrays import Ints, Records, record
from kernels.common.compile import inner

_PERIODS = 512  # Of the calendar, which then wraps round. Fewer would mix up distant vessels.
_VESSELS_A_WORD = 60

STAY = record(
    placed=np.bool_,  # If not, the rest tells where the vessel last lay.
    place=np.int64,
    quay=np.int64,
    left=np.int64,
    right=np.int64,  # With the gap.
    start=np.int64,
    end=np.int64,  # The departure and the changeover.
    work_start=np.int64,  # The step of its first mask of cranes.
    work_steps=np.int64,
    lowest=np.int64,  # The positions between which it keeps its place and its cranes.
    highest=np.int64,
    cost=np.float64,
)


class Stays(NamedTuple):
    """A row for each vessel."""

    rows: Records
    cranes: Ints  # A mask for each step of work.


class QuayPlan(NamedTuple):
    stays: Stays
    # By quay and period, a bit for each vessel that lies there. It finds neighbours in a time that
    # does not grow with the length of the plan.
    calendar: Ints
    period_bits: int  # A period has 2 to this power steps.


def new_stays(vessels: int, work_steps: int) -> Stays:
    return Stays(np.zeros(vessels, STAY), np.zeros((vessels, work_steps), np.int64))


def new_plan(port: Port, work_steps: int, typical_stay: int) -> QuayPlan:
    words = len(port.vessels) // _VESSELS_A_WORD + 1
    calendar = np.zeros((len(port.quays), _PERIODS, words), np.int64)
    return QuayPlan(new_stays(len(port.vessels), work_steps), calendar, typical_stay.bit_length())


@inner
def copy_stay(source: Stays, row: int, target: Stays, target_row: int) -> None:
    target.rows[target_row] = source.rows[row]
    for step in range(source.rows[row].work_steps):
        target.cranes[target_row, step] = source.cranes[row, step]


@inner
def set_placed(plan: QuayPlan, vessel: int, placed: bool) -> None:
    """Enter the vessel's stay in the calendar, or take it out."""
    stay, word, bit = plan.stays.rows[vessel], vessel // _VESSELS_A_WORD, vessel % _VESSELS_A_WORD
    stay.placed, first = placed, stay.start >> plan.period_bits
    for period in range(first, min(first + _PERIODS, (stay.end >> plan.period_bits) + 1)):
        others = plan.calendar[stay.quay, period % _PERIODS, word] & ~(1 << bit)
        plan.calendar[stay.quay, period % _PERIODS, word] = others | int(placed) << bit


@inner
def restore(plan: QuayPlan, vessel: int, source: Stays, row: int) -> None:
    set_placed(plan, vessel, False)
    copy_stay(source, row, plan.stays, vessel)
    set_placed(plan, vessel, source.rows[row].placed)


@inner
def find_vessels(plan: QuayPlan, quay: int, since: int, until: int, found: Ints) -> int:
    """List the vessels at the quay between those steps, ends included, and return how many."""
    count, first = 0, max(0, since) >> plan.period_bits
    end = min(first + _PERIODS, (until >> plan.period_bits) + 1)
    for word in range(plan.calendar.shape[2]):
        bits = 0
        for period in range(first, end):
            bits |= plan.calendar[quay, period % _PERIODS, word]
        while bits:
            found[count] = vessel = word * _VESSELS_A_WORD + size(below_lowest(bits))
            stay = plan.stays.rows[vessel]
            count += int((stay.start <= until) & (stay.end >= since))
            bits &= bits - 1
    return count


@inner
def hulls_collide(one: Records, other: Records) -> bool:
    """Tell whether two stays at one quay take the same metres at the same time."""
    at_one_time = one.start < other.end and other.start < one.end
    return at_one_time and one.left < other.right and other.left < one.right


@inner
def clash(ones: Stays, one: int, others: Stays, other: int) -> bool:
    """Tell whether two stays at one quay collide, or need cranes to pass each other."""
    first, second = ones.rows[one], others.rows[other]
    if hulls_collide(first, second):
        return True
    end = min(first.work_start + first.work_steps, second.work_start + second.work_steps)
    for step in range(max(first.work_start, second.work_start), end):
        left = ones.cranes[one, step - first.work_start]
        right = others.cranes[other, step - second.work_start]
        if second.left < first.left:
            left, right = right, left
        if left & ~below_lowest(right):
            return True
    return False


@inner
def price_stay(port: Port, stays: Stays, number: int) -> None:
    """Fill in a stay's cost, and how far it can slide."""
    vessel, stay = port.vessels[number], stays.rows[number]
    place = port.places[stay.place]
    used, before, gangs, crane_steps = 0, 0, 0, 0
    for step in range(stay.work_steps):
        mask = stays.cranes[number, step]
        gangs, crane_steps = gangs + size(mask & ~before), crane_steps + size(mask)
        used, before = used | mask, mask
    crane_cost = vessel.gang * gangs + vessel.crane_step * crane_steps
    stay.cost = time_cost(vessel, stay.start, stay.end - port.changeover)
    stay.cost += position_cost(vessel, place, stay.left) + crane_cost
    stay.cost += vessel.retime_price * (stay.start != vessel.planned_start)
    stay.lowest, stay.highest = place.lowest, place.highest
    if used:
        first, quarter = port.quays[stay.quay].first_crane, (place.hull + 3) // 4
        leftmost = port.cranes[first + size(below_lowest(used))]
        rightmost = port.cranes[first + size(up_to_highest(used)) - 1]
        stay.lowest = max(stay.lowest, rightmost.left + quarter - place.hull)
        stay.highest = min(stay.highest, leftmost.right - quarter)
