"""A plan under change, with the counters that price a move in the time of one stay.

A plan here may *clash*: each step of a shared berth counts one, and so does each crane too many.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.common.arrays import Floats, Records, record
from kernels.common.compile import inner, kernel
from kernels.tbap.week import AT_SEA, STAY, Week, cost_of

# The weights are the penalty for one clash at this step.
STEP = record(
    spare_cranes=np.int32, overlaps=np.int32, crane_weight=np.float64, berth_weight=np.float64
)
SCORE = record(clash=np.float64, cost=np.float64, penalty=np.float64, evaluations=np.float64)


class Quay(NamedTuple):
    stays: Records  # [vessel]
    steps: Records
    moored: NDArray[np.int16]  # [berth, step], a count of vessels.
    housekeeping: Floats  # [vessel, berth], were the vessel there and all others where they are.
    scratch: Floats
    score: Records  # One record.


class Best(NamedTuple):
    """The plan that clashes least, and of those the cheapest."""

    stays: Records
    score: Records


def empty_quay(week: Week, weight: float) -> Quay:
    berths, horizon = len(week.closes), len(week.capacity)
    stays, steps = np.zeros(len(week.vessels), STAY), np.zeros(horizon, STEP)
    stays["berth"] = AT_SEA
    steps["spare_cranes"] = week.capacity
    steps["crane_weight"] = steps["berth_weight"] = weight
    moored, scratch = np.zeros((berths, horizon), np.int16), np.zeros(horizon + 1)
    return Quay(stays, steps, moored, week.own_cost.copy(), scratch, np.zeros(1, SCORE))


def no_best(week: Week) -> Best:
    score = np.zeros(1, SCORE)
    score["clash"] = score["cost"] = np.inf
    return Best(np.zeros(len(week.vessels), STAY), score)


@inner
def moor(week: Week, quay: Quay, vessel: int, sign: int) -> None:
    """Count the vessel's stay in (sign 1) or out (−1). Its housekeeping stays counted."""
    stay, score = quay.stays[vessel], quay.score[0]
    profile = week.profiles[stay.profile]
    clash, penalty = 0, 0.0
    for at in range(max(0, stay.start), stay.finish):
        step, cranes = quay.steps[at], week.cranes[max(0, profile.first_crane + at - stay.start)]
        spare, moored = step.spare_cranes, quay.moored[stay.berth, at]
        step.spare_cranes, quay.moored[stay.berth, at] = spare - sign * cranes, moored + sign
        missing = max(0, sign * cranes - spare) - max(0, -spare)
        shared = max(1, moored + sign) - max(1, moored)
        step.overlaps += shared
        clash += missing + shared
        penalty += missing * step.crane_weight + shared * step.berth_weight
    score.clash += clash
    score.penalty += penalty
    score.cost += sign * profile.loss


@inner
def assign_berth(week: Week, quay: Quay, vessel: int, berth: int) -> None:
    """Give a berth to a vessel that is not moored, and reprice its partners."""
    old, rate = quay.stays[vessel].berth, week.box_cost
    if berth == old:
        return
    quay.stays[vessel].berth = berth
    quay.score[0].cost += quay.housekeeping[vessel, berth] - quay.housekeeping[vessel, old]
    for link in week.links[week.vessels[vessel].first_link : week.vessels[vessel].end_link]:
        partner, sent, received = link.partner, link.sent, link.received
        for other in range(len(week.closes)):
            outward = rate[berth, other] - rate[old, other]
            inward = rate[other, berth] - rate[other, old]
            quay.housekeeping[partner, other] += sent * outward + received * inward


@inner
def place(week: Week, quay: Quay, vessel: int, berth: int, profile: int, start: int) -> None:
    """Moor a vessel that is not moored."""
    assign_berth(week, quay, vessel, berth)
    stay = quay.stays[vessel]
    stay.profile, stay.start, stay.finish = profile, start, start + week.profiles[profile].length
    moor(week, quay, vessel, 1)


@kernel
def keep_if_best(week: Week, quay: Quay, best: Best) -> None:
    now, record = quay.score[0], best.score[0]
    to_beat = record.cost * (1 - 1e-12)
    if now.clash > record.clash or (now.clash == record.clash and now.cost >= to_beat):
        return
    now.cost = cost_of(week, quay.stays)  # The running sum gathers rounding errors.
    if now.clash < record.clash or now.cost < to_beat:
        record.clash, record.cost = now.clash, now.cost
        for vessel in range(len(quay.stays)):
            best.stays[vessel] = quay.stays[vessel]
