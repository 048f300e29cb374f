"""The kernels of the bound: a Lagrangian subproblem, and branch and bound over berths and stays.

In the branch and bound, vessel d of a group is decided at depth d, and a set of vessels is a bit
mask. Each search returns the depth to resume at and the nodes used, once it finds a solution (a
depth past the last vessel), is exhausted (a depth before the root) or has used the nodes that it
was given.
"""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Floats, Ints16, Ints32
from kernels.common.compile import inner, kernel
from kernels.tbap.insertion import cheapest_stay
from kernels.tbap.week import UNASSIGNED, Week, is_open
from kernels.tbap.working_plan import WorkingPlan, assign_berth, count_stay, place

CRANES, BERTHS = 0, 1  # The rows of the multipliers and of the demand. Columns are steps.

NEVER = np.iinfo(np.int16).max


class BerthTree(NamedTuple):
    """Holds the state of the search over berths. Every cost here is housekeeping."""

    set_finish: Ints16  # [set], how soon one berth can have served them all; or NEVER.
    flows: Floats  # [from vessel, to vessel], in containers.
    rate: Floats  # [from berth, to berth]
    added_cost: Floats  # [depth, vessel, berth], with those before; infinite if ruled out or tried.
    cost_before: Floats  # [depth], among the vessels before it.
    least_from: Floats  # [depth], the least possible among the vessels from it on.
    berth: Ints32  # [vessel]
    vessels_at: Ints32  # [berth], a set.


@kernel
def solve_subproblems(
    week: Week, first: int, end: int, multipliers: Floats, demand: Floats
) -> float:
    """Give each of these vessels its cheapest stay, and return the sum of their costs.

    Cranes and berths are unlimited, but each costs its step's multiplier, beside the stay's loss.
    What the stays use is added to ``demand``.
    """
    total = 0.0
    for ship in week.vessels[first:end]:
        least, chosen = np.inf, (0, 0)
        for number in range(ship.first_profile, ship.end_profile):
            profile = week.profiles[number]
            for start in range(profile.first_start, profile.last_start + 1, profile.stride):
                cost = profile.loss
                for offset in range(profile.length):
                    at, cranes = start + offset, week.cranes[profile.first_crane + offset]
                    cost += cranes * multipliers[CRANES, at] + multipliers[BERTHS, at]
                    if cranes > week.capacity[at]:
                        cost = np.inf
                    if cost >= least:
                        break
                if cost < least:
                    least, chosen = cost, (number, start)
        profile, start = week.profiles[chosen[0]], chosen[1]
        for offset in range(profile.length):
            demand[CRANES, start + offset] += week.cranes[profile.first_crane + offset]
            demand[BERTHS, start + offset] += 1
        total += least
    return total


@kernel
def fill_earliest_finish(week: Week, vessel: int, earliest: Ints16) -> None:
    """Fill in for each step the vessel's earliest finish at a berth that is free from then on."""
    for number in range(week.vessels[vessel].first_profile, week.vessels[vessel].end_profile):
        profile = week.profiles[number]
        for start in range(profile.first_start, profile.last_start + 1, profile.stride):
            earliest[start] = min(earliest[start], start + profile.length)
    for at in range(len(earliest) - 2, -1, -1):
        earliest[at] = min(earliest[at], earliest[at + 1])


@kernel
def fill_set_finish(earliest: Ints16, set_finish: Ints16, first: int, end: int) -> None:
    """Fill in the finish of the sets first … end − 1, trying each vessel of a set as its last."""
    for vessels in range(first, end):
        finish = NEVER
        if set_finish[vessels & (vessels - 1)] != NEVER:  # If a subset cannot share, nor can it.
            for last in range(len(earliest)):
                if vessels >> last & 1 and set_finish[vessels ^ 1 << last] != NEVER:
                    finish = min(finish, earliest[last, set_finish[vessels ^ 1 << last]])
        set_finish[vessels] = finish


@kernel
def next_berths(
    tree: BerthTree, root: int, depth: int, limit: float, nodes: int
) -> tuple[int, int]:
    """Search on for berths for the vessels from ``root`` on, with housekeeping below the limit."""
    depth = min(depth, len(tree.berth) - 1)
    for node in range(nodes):
        if depth < root or depth == len(tree.berth):
            return depth, node
        if tree.berth[depth] != UNASSIGNED:  # Undo the branch tried last.
            tree.vessels_at[tree.berth[depth]] ^= 1 << depth
            tree.berth[depth] = UNASSIGNED
        added, berth = tree.added_cost[depth, depth], 0
        for other in range(len(tree.vessels_at)):  # Branch on the cheapest berth not yet tried.
            if added[other] < added[berth]:
                berth = other
        tree.cost_before[depth + 1] = tree.cost_before[depth] + added[berth]
        lower_bound = tree.cost_before[depth + 1] + tree.least_from[depth + 1]
        if lower_bound >= limit:
            depth -= 1
            continue
        added[berth], tree.berth[depth] = np.inf, berth
        tree.vessels_at[berth] |= 1 << depth
        if lower_bound + _forward_check(tree, depth, berth) < limit:
            depth += 1
    return depth, nodes


@inner
def _forward_check(tree: BerthTree, vessel: int, berth: int) -> float:
    """Fill in the next depth's added costs. Returns the least that the later vessels will add."""
    total, rate = 0.0, tree.rate
    for later in range(vessel + 1, len(tree.berth)):
        sent, received, least = tree.flows[vessel, later], tree.flows[later, vessel], np.inf
        for other in range(len(tree.vessels_at)):
            added = tree.added_cost[vessel, later, other]
            added += sent * rate[berth, other] + received * rate[other, berth]
            if other == berth and tree.set_finish[tree.vessels_at[berth] | 1 << later] == NEVER:
                added = np.inf
            tree.added_cost[vessel + 1, later, other] = added
            least = min(least, added)
        total += least
    return total


@kernel
def next_stays(
    week: Week, plan: WorkingPlan, berths: Ints32, depth: int, limit: float, nodes: int
) -> tuple[int, int]:
    """Search on for a valid plan on these berths, with a cost below the limit.

    ``plan`` holds the vessels before ``depth``, and its penalty for a clash exceeds any cost.
    """
    vessels, score = len(berths), plan.score[0]
    for vessel in range(vessels):
        assign_berth(week, plan, vessel, berths[vessel])
    depth = min(depth, vessels - 1)
    for node in range(nodes):
        if depth < 0 or depth == vessels:
            return depth, node
        stay, ship = plan.stays[depth], week.vessels[depth]
        profile, start = ship.first_profile, week.profiles[ship.first_profile].first_start
        if stay.finish > 0:  # It has a stay: go on to its next start, or else its next profile.
            count_stay(week, plan, depth, -1)
            profile, start = stay.profile, stay.start + week.profiles[stay.profile].stride
            if start > week.profiles[profile].last_start:
                profile += 1
                if profile == ship.end_profile or score.cost + week.profiles[profile].loss >= limit:
                    stay.finish = 0
                    depth -= 1
                    continue
                start = week.profiles[profile].first_start
        place(week, plan, depth, stay.berth, profile, start)
        if score.clashes > 0 or not is_open(week, depth, stay.berth, stay.start, stay.finish):
            continue
        slack = limit - score.cost
        for later in range(depth + 1, vessels):  # Each will lose at least what it would lose now.
            if slack > 0:
                slack -= cheapest_stay(week, plan, later, berths[later], slack)[0]
        if slack > 0:
            depth += 1
    return depth, nodes
