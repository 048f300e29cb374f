"""The plan that a search changes, with the counters that evaluate a move incrementally.

It may have *clashes*: at each step, one for each vessel too many at a berth and each crane too many
in use. Each clash adds its step's weight to the plan's *penalty*. A plan without any is valid. A
*trial* records a change, so that it can be undone.
"""

from typing import NamedTuple

import numpy as np
from numpy import float64, int32

from kernels.common.arrays import Floats, Ints16, Ints32, Records, copy, record
from kernels.common.compile import inner, kernel
from kernels.tbap.week import STAY, TOLERANCE, UNASSIGNED, Week, cost_of

_STEP = record(spare_cranes=int32, overlaps=int32, crane_weight=float64, berth_weight=float64)
_SCORE = record(clashes=float64, cost=float64, penalty=float64, evaluations=float64)

_COUNTS = record(removed=np.int32, queued=np.int32, examined=np.int32)


class WorkingPlan(NamedTuple):
    stays: Records  # [vessel]
    steps: Records  # [step]; its overlaps are the clashes at all berths together.
    occupants: Ints16  # [berth, step], a count of vessels.
    housekeeping: Floats  # [vessel, berth], were the vessel there and all others where they are.
    prefix_sums: Floats  # Working memory of cheapest_stay.
    score: Records  # One record.


class BestPlan(NamedTuple):
    """Holds the plan with the fewest clashes so far, and of those the cheapest."""

    stays: Records
    score: Records


class Trial(NamedTuple):
    """Records a change that can be undone, and the vessels that the descent has yet to examine."""

    removed: Ints32  # Vessels, in the order of their first removal.
    old_stays: Records  # Where each of those was.
    queue: Ints32  # Its length limits the descent.
    counts: Records  # One record: how far these arrays are in use.


def empty_plan(week: Week, weight: float) -> WorkingPlan:
    """Make a plan in which no vessel is placed, and every clash will have that weight."""
    berths, horizon = len(week.closes), len(week.capacity)
    stays, steps = np.zeros(len(week.vessels), STAY), np.zeros(horizon, _STEP)
    stays["berth"] = UNASSIGNED
    steps["spare_cranes"] = week.capacity
    steps["crane_weight"] = steps["berth_weight"] = weight
    occupants, sums = np.zeros((berths, horizon), np.int16), np.zeros(horizon + 1)
    return WorkingPlan(stays, steps, occupants, week.own_cost.copy(), sums, np.zeros(1, _SCORE))


def no_best_plan(week: Week) -> BestPlan:
    """Make a placeholder that any plan beats."""
    return BestPlan(np.zeros(len(week.vessels), STAY), np.array([(np.inf, np.inf, 0, 0)], _SCORE))


def new_trial(most_removed: int, most_queued: int) -> Trial:
    removed, queue = np.zeros(most_removed, np.int32), np.zeros(most_queued, np.int32)
    return Trial(removed, np.zeros(most_removed, STAY), queue, np.zeros(1, _COUNTS))


@inner
def count_stay(week: Week, plan: WorkingPlan, vessel: int, sign: int) -> None:
    """Add a vessel's stay to the counters (sign 1) or remove it (−1). Housekeeping is left in."""
    stay, score = plan.stays[vessel], plan.score[0]
    profile = week.profiles[stay.profile]
    clashes, penalty = 0, 0.0
    # Here and elsewhere, max(0, …) lets the compiler drop its handling of negative indices.
    for at in range(max(0, stay.start), stay.finish):
        step, cranes = plan.steps[at], week.cranes[max(0, profile.first_crane + at - stay.start)]
        spare, occupants = step.spare_cranes, plan.occupants[stay.berth, at]
        step.spare_cranes, plan.occupants[stay.berth, at] = spare - sign * cranes, occupants + sign
        missing = max(0, sign * cranes - spare) - max(0, -spare)
        shared = max(1, occupants + sign) - max(1, occupants)
        step.overlaps += shared
        clashes += missing + shared
        penalty += missing * step.crane_weight + shared * step.berth_weight
    score.clashes += clashes
    score.penalty += penalty
    score.cost += sign * profile.loss


@inner
def assign_berth(week: Week, plan: WorkingPlan, vessel: int, berth: int) -> None:
    """Give a berth to a removed vessel, and update its partners' housekeeping."""
    old, rate = plan.stays[vessel].berth, week.rate
    if berth == old:
        return
    plan.stays[vessel].berth = berth
    plan.score[0].cost += plan.housekeeping[vessel, berth] - plan.housekeeping[vessel, old]
    for flow in week.flows[week.vessels[vessel].first_flow : week.vessels[vessel].end_flow]:
        partner, sent, received = flow.partner, flow.sent, flow.received
        for other in range(len(week.closes)):
            outward = rate[berth, other] - rate[old, other]
            inward = rate[other, berth] - rate[other, old]
            plan.housekeeping[partner, other] += sent * outward + received * inward


@inner
def place(week: Week, plan: WorkingPlan, vessel: int, berth: int, profile: int, start: int) -> None:
    """Give a stay to a vessel that is removed or not yet planned."""
    assign_berth(week, plan, vessel, berth)
    stay = plan.stays[vessel]
    stay.profile, stay.start, stay.finish = profile, start, start + week.profiles[profile].length
    count_stay(week, plan, vessel, 1)


@inner
def restore(week: Week, plan: WorkingPlan, vessel: int, was: Records) -> None:
    """Move a vessel back to an earlier stay, unless it is still there."""
    stay = plan.stays[vessel]
    if stay.berth != was.berth or stay.profile != was.profile or stay.start != was.start:
        count_stay(week, plan, vessel, -1)
        place(week, plan, vessel, was.berth, was.profile, was.start)


@kernel
def keep_if_best(week: Week, plan: WorkingPlan, best: BestPlan) -> None:
    """Copy the plan into ``best`` if it beats that."""
    now, kept = plan.score[0], best.score[0]
    to_beat = kept.cost * (1 - TOLERANCE)
    if now.clashes > kept.clashes or (now.clashes == kept.clashes and now.cost >= to_beat):
        return
    now.cost = cost_of(week, plan.stays)  # The running sum gathers rounding errors.
    if now.clashes < kept.clashes or now.cost < to_beat:
        kept.clashes, kept.cost = now.clashes, now.cost
        copy(plan.stays, best.stays)


@inner
def begin(trial: Trial) -> None:
    """Forget the last trial, whose change then stands."""
    counts = trial.counts[0]
    counts.removed = counts.queued = counts.examined = 0


@inner
def was_removed(trial: Trial, vessel: int) -> bool:
    for entry in range(trial.counts[0].removed):  # noqa: SIM110
        if trial.removed[entry] == vessel:
            return True
    return False


@inner
def remove(week: Week, plan: WorkingPlan, trial: Trial, vessel: int) -> None:
    """Take a vessel out of the plan, and note where it was when the trial began."""
    if not was_removed(trial, vessel):
        entry = trial.counts[0].removed
        trial.removed[entry], trial.old_stays[entry] = vessel, plan.stays[vessel]
        trial.counts[0].removed += 1
    count_stay(week, plan, vessel, -1)


@inner
def undo(week: Week, plan: WorkingPlan, trial: Trial) -> None:
    """Put every vessel back where it was when the trial began."""
    for entry in range(trial.counts[0].removed):
        restore(week, plan, trial.removed[entry], trial.old_stays[entry])


@inner
def enqueue(trial: Trial, vessel: int) -> None:
    """Queue a vessel, unless it is waiting already or the queue is used up."""
    counts = trial.counts[0]
    for entry in range(counts.examined, counts.queued):
        if trial.queue[entry] == vessel:
            return
    if counts.queued < len(trial.queue):
        trial.queue[counts.queued] = vessel
        counts.queued += 1
