"""Resumable branch and bound: first over the berths of a group of vessels, then over their stays.

Vessels of a group are numbered from 0, and a set of them is a bit mask.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.common.arrays import Floats, Ints32
from kernels.common.compile import inner, kernel
from kernels.tbap.placing import cheapest_stay
from kernels.tbap.quay import Quay, assign_berth, moor, place
from kernels.tbap.week import AT_SEA, Week, is_open

Steps = NDArray[np.int16]
NEVER = np.iinfo(np.int16).max


class Tree(NamedTuple):
    """At depth d, vessels before d have berths."""

    free_at: Steps  # [set], how soon one berth can have served them all; or NEVER.
    flows: Floats  # [from vessel, to vessel]
    box_cost: Floats
    fees: Floats  # [depth, vessel, berth]; infinite once ruled out or tried.
    spent: Floats  # [depth], among the vessels before it.
    least_among: Floats  # [depth], the least housekeeping among the vessels from it on.
    berth: Ints32  # [vessel]
    guests: Ints32  # [berth], a set.


@kernel
def soonest_finishes(week: Week, vessel: int, soonest: Steps) -> None:
    """For each step, the vessel's soonest finish on a berth that is free from then on."""
    for number in range(week.vessels[vessel].first_profile, week.vessels[vessel].end_profile):
        profile = week.profiles[number]
        for start in range(profile.first_start, profile.last_start + 1, profile.stride):
            soonest[start] = min(soonest[start], start + profile.length)
    for at in range(len(soonest) - 2, -1, -1):
        soonest[at] = min(soonest[at], soonest[at + 1])


@kernel
def sequence_sets(soonest: Steps, free_at: Steps, first: int, end: int) -> None:
    """Fill in free_at[first:end] from the smaller sets, by trying each vessel last."""
    for vessels in range(first, end):
        free = NEVER
        if free_at[vessels & (vessels - 1)] != NEVER:
            for last in range(len(soonest)):
                if vessels >> last & 1 and free_at[vessels ^ 1 << last] != NEVER:
                    free = min(free, soonest[last, free_at[vessels ^ 1 << last]])
        free_at[vessels] = free


@inner
def pass_fees_down(tree: Tree, vessel: int, berth: int) -> float:
    """Price the later vessels, given this one's berth. Returns the least that they will pay."""
    total, rate = 0.0, tree.box_cost
    for later in range(vessel + 1, len(tree.berth)):
        sent, received, least = tree.flows[vessel, later], tree.flows[later, vessel], np.inf
        for other in range(len(tree.guests)):
            fee = tree.fees[vessel, later, other]
            fee += sent * rate[berth, other] + received * rate[other, berth]
            if other == berth and tree.free_at[tree.guests[berth] | 1 << later] == NEVER:
                fee = np.inf
            tree.fees[vessel + 1, later, other] = fee
            least = min(least, fee)
        total += least
    return total


@kernel
def next_berths(tree: Tree, root: int, depth: int, limit: float, nodes: int) -> tuple[int, int]:
    """Go on to berths for the vessels from ``root`` on whose housekeeping is below the limit.

    Returns the depth to resume at, and the nodes used. A depth past the last vessel is a find, and
    one before the root is the end.
    """
    depth = min(depth, len(tree.berth) - 1)
    for node in range(nodes):
        if depth < root or depth == len(tree.berth):
            return depth, node
        if tree.berth[depth] != AT_SEA:
            tree.guests[tree.berth[depth]] ^= 1 << depth
            tree.berth[depth] = AT_SEA
        fees, berth = tree.fees[depth, depth], 0
        for other in range(len(tree.guests)):
            if fees[other] < fees[berth]:
                berth = other
        tree.spent[depth + 1] = tree.spent[depth] + fees[berth]
        at_least = tree.spent[depth + 1] + tree.least_among[depth + 1]
        if at_least >= limit:
            depth -= 1
            continue
        fees[berth], tree.berth[depth] = np.inf, berth
        tree.guests[berth] |= 1 << depth
        if at_least + pass_fees_down(tree, depth, berth) < limit:
            depth += 1
    return depth, nodes


@kernel
def next_stays(
    week: Week, quay: Quay, berths: Ints32, depth: int, limit: float, nodes: int
) -> tuple[int, int]:
    """Go on to a valid plan on these berths whose cost is below the limit.

    The quay is strict, and holds the vessels before ``depth``. The result is as for next_berths.
    """
    vessels, score = len(berths), quay.score[0]
    for vessel in range(vessels):
        assign_berth(week, quay, vessel, berths[vessel])
    depth = min(depth, vessels - 1)
    for node in range(nodes):
        if depth < 0 or depth == vessels:
            return depth, node
        stay, ship = quay.stays[depth], week.vessels[depth]
        profile, start = ship.first_profile, week.profiles[ship.first_profile].first_start
        if stay.finish > 0:
            moor(week, quay, depth, -1)
            profile, start = stay.profile, stay.start + week.profiles[stay.profile].stride
            if start > week.profiles[profile].last_start:
                profile += 1
                if profile == ship.end_profile or score.cost + week.profiles[profile].loss >= limit:
                    stay.finish = 0
                    depth -= 1
                    continue
                start = week.profiles[profile].first_start
        place(week, quay, depth, stay.berth, profile, start)
        if score.clash > 0 or not is_open(week, depth, stay.berth, stay.start, stay.finish):
            continue
        slack = limit - score.cost
        for later in range(depth + 1, vessels):
            if slack > 0:
                slack -= cheapest_stay(week, quay, later, berths[later], slack)[0]
        if slack > 0:
            depth += 1
    return depth, nodes
