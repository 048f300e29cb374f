"""The cranes for one stay: which are free, how many it takes in each step, and which.

Steps are counted from the end of the setup. A vessel may have to keep one *team*: neighbouring
cranes, which work it without a pause.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels.bap.masks import below_lowest, highest, nearest, size, up_to_highest
from kernels.bap.obstacles import Obstacles
from kernels.bap.port import MOVES_TOLERANCE, Port, cranes_in_reach, first_ending_after
from kernels.bap.working_plan import Stays
from kernels.common.arrays import Floats, Ints, Records
from kernels.common.compile import inner


class CraneSteps(NamedTuple):
    free: Ints  # The cranes that the stay may have.
    left_claims: Ints  # Those of them that it would take from a neighbour on its left,
    right_claims: Ints  # or on its right.
    counts: Ints


def new_crane_steps(steps: int) -> CraneSteps:
    return CraneSteps(*np.zeros((4, steps), np.int64))


@inner
def find_free_cranes(
    port: Port,
    stays: Stays,
    near: Obstacles,
    work: CraneSteps,
    choices: Records,
    candidate: Records,
    steps: int,
) -> None:
    """Find the cranes that are in reach, in service, and between those of the neighbours."""
    place, begins = port.places[candidate.place], candidate.start + port.setup
    quay, left, right = port.quays[place.quay], candidate.position, candidate.position + place.width
    in_reach = cranes_in_reach(port.cranes, quay, left, place.hull)
    for step in range(steps):
        work.free[step], work.left_claims[step], work.right_claims[step] = in_reach, 0, 0
    if choices.shunned:
        for step in range(choices.shunned_from, min(steps, choices.shunned_until)):
            work.free[step] &= ~choices.shunned
    first = first_ending_after(port.outages, quay.first_outage, quay.end_outage, begins)
    for row in range(first, quay.end_outage):
        outage = port.outages[row]
        if outage.start >= begins + steps:
            break
        for step in range(max(0, outage.start - begins), min(steps, outage.finish - begins)):
            work.free[step] &= ~outage.cranes
    for row in range(near.window[0].count):
        each = near.rows[row]
        if each.vessel < 0 or each.end <= begins or each.start >= begins + steps:
            continue
        in_line = each.left < right and left < each.right
        if in_line and each.firm_start >= candidate.departure + port.changeover > each.start:
            continue  # It will be pushed later.
        stay, on_left = stays.rows[each.vessel], row < candidate.split
        offset, claims = stay.work_start - begins, choices.takes_cranes and each.yields
        mask, blocked = 0, 0
        for step in range(max(0, offset), min(steps, offset + stay.work_steps)):
            if stays.cranes[each.vessel, step - offset] != mask:
                mask = stays.cranes[each.vessel, step - offset]
                blocked = up_to_highest(mask) if on_left else ~below_lowest(mask)
            if not claims:
                work.free[step] &= ~blocked
            elif on_left:
                work.left_claims[step] |= blocked
            else:
                work.right_claims[step] |= blocked


@inner
def steps_needed(vessel: Records, rates: Floats, free: Ints, steps: int) -> int:
    """Return the steps of work with all usable free cranes, or more than ``steps`` if too few."""
    if vessel.one_team:
        finish = steps + 1
        for cranes in range(vessel.max_cranes, vessel.min_cranes - 1, -1):
            finish = _team_finish(vessel, rates, free, finish - 1, cranes)
        return finish
    moves = vessel.moves - MOVES_TOLERANCE
    for step in range(steps):
        moves -= rates[min(vessel.max_cranes, size(free[step]))]
        if moves <= 0:
            return step + 1
    return steps + 1


@inner
def count_cranes(vessel: Records, rates: Floats, work: CraneSteps, steps: int, early: bool) -> None:
    """Take all free cranes, and give back the surplus: first a neighbour's, then the peaks."""
    surplus, most = MOVES_TOLERANCE - vessel.moves, 0
    for step in range(steps):
        count = min(vessel.max_cranes, size(work.free[step]))
        work.counts[step] = count if count >= vessel.min_cranes else 0
        surplus, most = surplus + rates[count], max(most, count)
    for claimed_only in (True, False):
        for level in range(most, vessel.min_cranes - 1, -1):
            loss = rates[level] - rates[level - 1]
            for turn in range(steps):
                if loss > surplus:
                    break
                step = turn if early else steps - 1 - turn
                if work.counts[step] != level:
                    continue
                if not claimed_only or size(_unclaimed(work, step)) < level:
                    work.counts[step] = level - 1 if level > vessel.min_cranes else 0
                    surplus -= loss


@inner
def name_cranes(work: CraneSteps, steps: int, anchor: int, masks: Ints) -> None:
    """Keep gangs running. A new gang gets the crane that stays free longest, near the anchor."""
    for step in range(steps):
        work.free[step] = _with_fewest_claims(work, step, anchor)
    mask = 0
    for step in range(steps):
        count = work.counts[step]
        if mask & ~work.free[step] or size(mask) != count:
            running, mask = mask & work.free[step], 0
            if size(running) <= count:
                mask, running = running, work.free[step]
            while size(mask) < count:
                lasting = running & ~mask
                for later in range(step + 1, steps):
                    if not lasting & work.free[later] or work.counts[later] <= size(mask):
                        break
                    lasting &= work.free[later]
                mask |= nearest(lasting, anchor)
        masks[step] = mask


@inner
def name_team(
    vessel: Records, rates: Floats, work: CraneSteps, steps: int, anchor: int, masks: Ints
) -> None:
    """Give the work to the smallest team that can do it in time, as early as it is free."""
    cranes, end = vessel.min_cranes - 1, steps + 1
    while end > steps and cranes < vessel.max_cranes:
        cranes += 1
        end = _team_finish(vessel, rates, work.free, steps, cranes)
    first, claimed = end - _team_steps(vessel, rates, cranes), 0
    for step in range(first, end):
        claimed |= work.left_claims[step] | work.right_claims[step]
    leftmost = _leftmost_cranes(work.free, first, end, cranes)
    team = _nearest_team(leftmost, cranes, claimed, anchor)
    for step in range(steps):
        masks[step] = team if first <= step < end else 0


@inner
def _unclaimed(work: CraneSteps, step: int) -> int:
    return work.free[step] & ~(work.left_claims[step] | work.right_claims[step])


@inner
def _with_fewest_claims(work: CraneSteps, step: int, anchor: int) -> int:
    """Return the unclaimed cranes, and as many of the neighbours' nearest as the step needs."""
    mask = _unclaimed(work, step)
    while size(mask) < work.counts[step]:
        rest = work.free[step] & ~mask
        on_right = rest & work.right_claims[step]
        mask |= nearest(highest(rest & work.left_claims[step]) | on_right & -on_right, anchor)
    return mask


@inner
def _team_steps(vessel: Records, rates: Floats, cranes: int) -> int:
    return max(1, math.ceil((vessel.moves - MOVES_TOLERANCE) / rates[cranes]))


@inner
def _leftmost_cranes(free: Ints, first: int, end: int, cranes: int) -> int:
    """Return the leftmost crane of each team of that size that is free throughout those steps."""
    lasting = free[first]
    for step in range(first + 1, end):
        lasting &= free[step]
    for _ in range(cranes - 1):
        lasting &= lasting >> 1
    return lasting


@inner
def _team_finish(vessel: Records, rates: Floats, free: Ints, steps: int, cranes: int) -> int:
    """Return the first step by which a team of that size can be done, or ``steps`` + 1."""
    needed = _team_steps(vessel, rates, cranes)
    for end in range(needed, steps + 1):
        if _leftmost_cranes(free, end - needed, end, cranes):
            return end
    return steps + 1


@inner
def _nearest_team(leftmost: int, cranes: int, claimed: int, anchor: int) -> int:
    """Return the team nearest to the anchor among those that take the fewest cranes from others."""
    best, least, number = 0, 1 << 30, 0
    while leftmost >> number:
        team = ((1 << cranes) - 1) << number
        cost = 256 * size(team & claimed) + abs(2 * (number - anchor) + cranes - 1)
        if leftmost >> number & 1 and cost < least:
            best, least = team, cost
        number += 1
    return best
