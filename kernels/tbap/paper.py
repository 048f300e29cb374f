"""Algorithm 1 of Melián-Batista et al. (2013), section 4.1.

The plan's weights are so high that fewer clashes always outweigh more value. A vessel put on a
berth takes the most valuable profile that fits there, at its earliest start.
"""

import numpy as np
from numpy import int32

from kernels.common.arrays import Records, record
from kernels.common.compile import inner, kernel
from kernels.common.rng import Rng, below
from kernels.tbap.insertion import cheapest_stay, reinsert
from kernels.tbap.trial import Trial, begin, remove, undo, was_removed
from kernels.tbap.week import TOLERANCE, UNASSIGNED, Week
from kernels.tbap.working_plan import (
    BestPlan,
    WorkingPlan,
    count_stay,
    keep_if_best,
    place,
    restore,
)

REINSERTION, INTERCHANGE = 0, 1
_DRAWS_PER_VESSEL = 4  # More miss a berth's last vessels less often, and slow the shake.
_LEAST_GAIN = 1e-10  # Relative. With less, the descent could cycle on rounding errors.

# The descent has examined ``non_improving`` vessels in a row without gain, and ``vessel`` is next.
POSITION = record(k=int32, k_max=int32, neighbourhood=int32, vessel=int32, non_improving=int32)


@inner
def insert_at(week: Week, plan: WorkingPlan, vessel: int, berth: int) -> None:
    """Give a removed vessel its cheapest stay at that berth."""
    _, profile, start = cheapest_stay(week, plan, vessel, berth, np.inf)
    place(week, plan, vessel, berth, profile, start)


@inner
def may_use(week: Week, vessel: int, berth: int) -> bool:
    return week.opens[vessel, berth] < len(week.capacity)


@inner
def improves(plan: WorkingPlan, clashes: float, cost: float) -> bool:
    """Whether the plan has fewer clashes than these, or as many and a lower cost."""
    now, to_beat = plan.score[0], cost - _LEAST_GAIN * (1 + cost)
    return now.clashes < clashes or (now.clashes == clashes and now.cost < to_beat)


@kernel
def restart(week: Week, plan: WorkingPlan, rng: Rng) -> None:
    """Line 1: a random berth for each vessel."""
    for vessel, stay in enumerate(plan.stays):
        if stay.berth != UNASSIGNED:
            count_stay(week, plan, vessel, -1)
    for vessel in range(len(plan.stays)):
        berth = below(rng, len(week.closes))
        while not may_use(week, vessel, berth):
            berth = below(rng, len(week.closes))
        insert_at(week, plan, vessel, berth)


@inner
def shake(week: Week, plan: WorkingPlan, trial: Trial, k: int, rng: Rng) -> None:
    """Line 4: N_a(ω, k) moves k vessels of one berth to one other berth."""
    vessels, berths = len(plan.stays), len(week.closes)
    source = plan.stays[below(rng, vessels)].berth
    target = (source + 1 + below(rng, berths - 1)) % berths
    begin(trial)
    for _ in range(_DRAWS_PER_VESSEL * vessels):
        vessel = below(rng, vessels)
        can_go = plan.stays[vessel].berth == source and may_use(week, vessel, target)
        if can_go and not was_removed(trial, vessel):
            remove(week, plan, trial, vessel)
            if trial.counts[0].removed == k:
                break
    for vessel in trial.removed[: trial.counts[0].removed]:
        insert_at(week, plan, vessel, target)


@inner
def try_reinsertion(week: Week, plan: WorkingPlan, vessel: int, rng: Rng) -> bool:
    """N_a(ω, 1): the vessel's best berth. Its own counts too, which repairs its start."""
    score, stay = plan.score[0], plan.stays[vessel]
    clashes, cost, penalty = score.clashes, score.cost, score.penalty
    count_stay(week, plan, vessel, -1)
    saved = penalty - score.penalty + cost - score.cost + plan.housekeeping[vessel, stay.berth]
    reinsert(week, plan, vessel, saved - TOLERANCE * saved, 0.0, rng)
    return improves(plan, clashes, cost)


@inner
def interchange_delta(week: Week, plan: WorkingPlan, first: int, second: int) -> float:
    """The change in housekeeping if two vessels swap berths."""
    here, there = plan.stays[first].berth, plan.stays[second].berth
    costs, rate = plan.housekeeping, week.rate
    delta = costs[first, there] - costs[first, here] + costs[second, here] - costs[second, there]
    # The table supposes that the other one stays where it is.
    apart = rate[here, there] + rate[there, here] - rate[here, here] - rate[there, there]
    for flow in week.flows[week.vessels[first].first_flow : week.vessels[first].end_flow]:
        if flow.partner == second:
            delta += (flow.sent + flow.received) * apart
    return delta


@inner
def try_interchange(week: Week, plan: WorkingPlan, trial: Trial, vessel: int) -> bool:
    """N_b(ω): the first exchange with a vessel of another berth that improves the plan."""
    clashes, cost = plan.score[0].clashes, plan.score[0].cost
    here, loss = plan.stays[vessel].berth, week.profiles[plan.stays[vessel].profile].loss
    for other, stay in enumerate(plan.stays):
        there = stay.berth
        if here == there or not (may_use(week, vessel, there) and may_use(week, other, here)):
            continue
        plan.score[0].evaluations += 1
        most_gained = loss + week.profiles[stay.profile].loss
        if clashes == 0 and interchange_delta(week, plan, vessel, other) >= most_gained:
            continue
        begin(trial)
        remove(week, plan, trial, vessel)
        remove(week, plan, trial, other)
        insert_at(week, plan, vessel, there)
        insert_at(week, plan, other, here)
        if improves(plan, clashes, cost):
            return True
        undo(week, plan, trial)
    return False


@inner
def move_or_not(week: Week, plan: WorkingPlan, incumbent: BestPlan, at: Records) -> None:
    """Lines 15 to 20: keep a local optimum that beats the incumbent, or go back to that."""
    if improves(plan, incumbent.score[0].clashes, incumbent.score[0].cost):
        keep_if_best(week, plan, incumbent)
        at.k = 1
        return
    at.k += 1
    for vessel, stay in enumerate(incumbent.stays):
        restore(week, plan, vessel, stay)


@kernel
def iterate(
    week: Week,
    plan: WorkingPlan,
    trial: Trial,
    incumbent: BestPlan,
    best: BestPlan,
    position: Records,
    rng: Rng,
    count: int,
) -> None:
    """One iteration looks at one vessel's moves in one neighbourhood (line 7)."""
    at, vessels = position[0], len(plan.stays)
    for _ in range(count):
        if at.neighbourhood == REINSERTION:
            improved = try_reinsertion(week, plan, at.vessel, rng)
        else:
            improved = try_interchange(week, plan, trial, at.vessel)
        at.vessel, at.non_improving = (at.vessel + 1) % vessels, at.non_improving + 1
        keep_if_best(week, plan, best)
        if improved:
            at.neighbourhood, at.non_improving = REINSERTION, 0
        elif at.non_improving == vessels and at.neighbourhood == REINSERTION:
            at.neighbourhood, at.non_improving = INTERCHANGE, 0
        elif at.non_improving == vessels:
            at.neighbourhood, at.non_improving = REINSERTION, 0
            move_or_not(week, plan, incumbent, at)
            if at.k < at.k_max:
                shake(week, plan, trial, at.k, rng)
            else:  # The paper stops here. We have a budget to spend.
                incumbent.score[0].clashes = np.inf
                restart(week, plan, rng)
