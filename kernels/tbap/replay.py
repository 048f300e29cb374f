"""Replays a berth plan: late vessels push later ones back, within shifts and crane capacity."""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Ints, Ints16, Ints32
from kernels.common.compile import inner, kernel
from kernels.common.lanes import LANES


class ReplayWeek(NamedTuple):
    """Holds what a replay needs of an instance. Profiles are numbered through all vessels."""

    capacity: Ints16  # [step], in cranes, and far enough past the horizon for any replay.
    cranes: Ints16  # Of every profile, step by step.
    first_crane: Ints  # [profile], where its part of ``cranes`` begins.
    length: Ints  # [profile]
    stride: Ints  # [profile], the steps from one legal start to the next.
    closes: Ints  # [berth]
    latest_start: Ints  # [vessel]
    last_chance: Ints  # [vessel]; after this step, not even an empty quay could take it in time.


class BerthDecisions(NamedTuple):
    """Holds a plan. ``order`` lists the vessels by planned start, their priority for cranes."""

    order: Ints
    berth: Ints
    profile: Ints
    start: Ints


class ReplayBlock(NamedTuple):
    """Holds one block of replays. All but ``start`` is working memory."""

    start: Ints32  # [vessel, lane]
    berth_free: Ints32  # [berth, lane], from which step.
    in_use: Ints16  # [step, lane], in cranes. All zero between replays.
    waiting: Ints16  # [lane], 1 until the vessel in hand has a start.
    starting: Ints16  # [lane], 1 if it can start at the step in hand.


def new_block(week: ReplayWeek) -> ReplayBlock:
    return ReplayBlock(
        start=np.zeros((len(week.latest_start), LANES), np.int32),
        berth_free=np.zeros((len(week.closes), LANES), np.int32),
        in_use=np.zeros((len(week.capacity), LANES), np.int16),
        waiting=np.zeros(LANES, np.int16),
        starting=np.zeros(LANES, np.int16),
    )


@kernel
def replay(week: ReplayWeek, plan: BerthDecisions, arrivals: Ints32, block: ReplayBlock) -> None:
    """Fill in each vessel's start for one block of samples."""
    _free_berths(block)
    end = 0
    for vessel in plan.order:
        end = max(end, _serve(week, plan, vessel, arrivals[vessel], block))
    _free_cranes(block, end)


@kernel
def replay_overruns(
    week: ReplayWeek, plan: BerthDecisions, arrivals: Ints32, overruns: Ints32, block: ReplayBlock
) -> None:
    """Replay a block in which each vessel keeps its berth and last cranes for its overrun."""
    _free_berths(block)
    end = 0
    for vessel in plan.order:
        _serve(week, plan, vessel, arrivals[vessel], block)
        profile, free = plan.profile[vessel], block.berth_free[plan.berth[vessel]]
        cranes = week.cranes[week.first_crane[profile] + week.length[profile] - 1]
        for lane in range(LANES):
            for step in range(free[lane], free[lane] + overruns[vessel, lane]):
                block.in_use[step, lane] += cranes
            free[lane] += overruns[vessel, lane]
            end = max(end, free[lane])
    _free_cranes(block, end)


@inner
def _free_berths(block: ReplayBlock) -> None:
    for berth in range(len(block.berth_free)):
        free = block.berth_free[berth]
        for lane in range(LANES):
            free[lane] = 0


@inner
def _free_cranes(block: ReplayBlock, end: int) -> None:
    for step in range(end):
        in_use = block.in_use[step]
        for lane in range(LANES):
            in_use[lane] = 0


@inner
def _serve(
    week: ReplayWeek, plan: BerthDecisions, vessel: int, arrival: Ints32, block: ReplayBlock
) -> int:
    """Try one legal start after another until every lane has one. Returns the last finish."""
    profile, step = plan.profile[vessel], plan.start[vessel]
    length = week.length[profile]
    start, free = block.start[vessel], block.berth_free[plan.berth[vessel]]
    waiting, starting = block.waiting, block.starting
    for lane in range(LANES):
        start[lane] = max(arrival[lane], free[lane])
        waiting[lane] = 1
    left = LANES
    while True:
        now, ready = np.int32(step), np.int16(0)
        for lane in range(LANES):
            starting[lane] = waiting[lane] & (start[lane] <= now)
            ready |= starting[lane]
        if ready:
            left -= _claim_cranes(week, profile, step, block)
            for lane in range(LANES):
                start[lane] = now if starting[lane] else start[lane]
                waiting[lane] -= starting[lane]
            if left == 0:
                break
        step += week.stride[profile]
    for lane in range(LANES):
        free[lane] = start[lane] + length
    return step + length


@inner
def _claim_cranes(week: ReplayWeek, profile: int, start: int, block: ReplayBlock) -> int:
    """Keep the starting lanes that have the cranes for the whole stay, and count them."""
    first, starting = week.first_crane[profile], block.starting
    for offset in range(week.length[profile]):
        in_use = block.in_use[start + offset]
        most = np.int16(week.capacity[start + offset] - week.cranes[first + offset])
        for lane in range(LANES):
            starting[lane] &= in_use[lane] <= most
    count = np.int16(0)
    for lane in range(LANES):
        count = np.int16(count + starting[lane])
    if count:
        for offset in range(week.length[profile]):
            in_use, cranes = block.in_use[start + offset], week.cranes[first + offset]
            for lane in range(LANES):
                in_use[lane] += cranes * starting[lane]
    return int(count)
