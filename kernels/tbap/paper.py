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
from kernels.tbap.week import TOLERANCE, UNASSIGNED, Week
from kernels.tbap.working_plan import (
    BestPlan,
    Trial,
    WorkingPlan,
    begin,
    count_stay,
    keep_if_best,
    place,
    remove,
    restore,
    undo,
    was_removed,
)

_REINSERTION, _INTERCHANGE = 0, 1
_DRAWS_PER_VESSEL = 4  # More miss a berth's last vessels less often, and slow the shake.
_LEAST_GAIN = 1e-10  # Relative. With less, the descent could cycle on rounding errors.

# The descent has examined ``non_improving`` vessels in a row without gain, and ``vessel`` is next.
POSITION = record(k=int32, k_max=int32, neighbourhood=int32, vessel=int32, non_improving=int32)


@kernel
def restart(week: Week, plan: WorkingPlan, rng: Rng) -> None:
    """Give each vessel a random berth (line 1)."""
    for vessel, stay in enumerate(plan.stays):
        if stay.berth != UNASSIGNED:
            count_stay(week, plan, vessel, -1)
    for vessel in range(len(plan.stays)):
        berth = below(rng, len(week.closes))
        while not _may_use(week, vessel, berth):
            berth = below(rng, len(week.closes))
        _insert_at(week, plan, vessel, berth)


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
    """Do that many iterations, each on one vessel in one neighbourhood (line 7)."""
    at, vessels = position[0], len(plan.stays)
    for _ in range(count):
        if at.neighbourhood == _REINSERTION:
            improved = _try_reinsertion(week, plan, at.vessel, rng)
        else:
            improved = _try_interchange(week, plan, trial, at.vessel)
        at.vessel, at.non_improving = (at.vessel + 1) % vessels, at.non_improving + 1
        keep_if_best(week, plan, best)
        if improved:
            at.neighbourhood, at.non_improving = _REINSERTION, 0
        elif at.non_improving == vessels and at.neighbourhood == _REINSERTION:
            at.neighbourhood, at.non_improving = _INTERCHANGE, 0
        elif at.non_improving == vessels:
            at.neighbourhood, at.non_improving = _REINSERTION, 0
            _move_or_not(week, plan, incumbent, at)
            if at.k < at.k_max:
                _shake(week, plan, trial, at.k, rng)
            else:  # The paper stops here. We have a budget to spend.
                incumbent.score[0].clashes = np.inf
                restart(week, plan, rng)


@inner
def _shake(week: Week, plan: WorkingPlan, trial: Trial, k: int, rng: Rng) -> None:
    """Move k vessels of one berth to one other berth (line 4, N_a(ω, k))."""
    vessels, berths = len(plan.stays), len(week.closes)
    source = plan.stays[below(rng, vessels)].berth
    target = (source + 1 + below(rng, berths - 1)) % berths
    begin(trial)
    for _ in range(_DRAWS_PER_VESSEL * vessels):
        vessel = below(rng, vessels)
        can_go = plan.stays[vessel].berth == source and _may_use(week, vessel, target)
        if can_go and not was_removed(trial, vessel):
            remove(week, plan, trial, vessel)
            if trial.counts[0].removed == k:
                break
    for vessel in trial.removed[: trial.counts[0].removed]:
        _insert_at(week, plan, vessel, target)


@inner
def _try_reinsertion(week: Week, plan: WorkingPlan, vessel: int, rng: Rng) -> bool:
    """Move the vessel to its best berth (N_a(ω, 1)). Its own counts, which repairs its start."""
    score, stay = plan.score[0], plan.stays[vessel]
    clashes, cost, penalty = score.clashes, score.cost, score.penalty
    count_stay(week, plan, vessel, -1)
    saved = penalty - score.penalty + cost - score.cost + plan.housekeeping[vessel, stay.berth]
    reinsert(week, plan, vessel, saved - TOLERANCE * saved, 0.0, rng)
    return _improves(plan, clashes, cost)


@inner
def _try_interchange(week: Week, plan: WorkingPlan, trial: Trial, vessel: int) -> bool:
    """Make the first exchange with a vessel of another berth that improves the plan (N_b(ω))."""
    clashes, cost = plan.score[0].clashes, plan.score[0].cost
    here, loss = plan.stays[vessel].berth, week.profiles[plan.stays[vessel].profile].loss
    for other, stay in enumerate(plan.stays):
        there = stay.berth
        if here == there or not (_may_use(week, vessel, there) and _may_use(week, other, here)):
            continue
        plan.score[0].evaluations += 1
        most_gained = loss + week.profiles[stay.profile].loss
        if clashes == 0 and interchange_delta(week, plan, vessel, other) >= most_gained:
            continue
        begin(trial)
        remove(week, plan, trial, vessel)
        remove(week, plan, trial, other)
        _insert_at(week, plan, vessel, there)
        _insert_at(week, plan, other, here)
        if _improves(plan, clashes, cost):
            return True
        undo(week, plan, trial)
    return False


@inner
def interchange_delta(week: Week, plan: WorkingPlan, first: int, second: int) -> float:
    """Return the change in housekeeping if two vessels swap berths."""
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
def _move_or_not(week: Week, plan: WorkingPlan, incumbent: BestPlan, at: Records) -> None:
    """Keep a local optimum that beats the incumbent, or go back to that (lines 15 to 20)."""
    if _improves(plan, incumbent.score[0].clashes, incumbent.score[0].cost):
        keep_if_best(week, plan, incumbent)
        at.k = 1
        return
    at.k += 1
    for vessel, stay in enumerate(incumbent.stays):
        restore(week, plan, vessel, stay)


@inner
def _insert_at(week: Week, plan: WorkingPlan, vessel: int, berth: int) -> None:
    """Give a removed vessel its cheapest stay at that berth."""
    _, profile, start = cheapest_stay(week, plan, vessel, berth, np.inf)
    place(week, plan, vessel, berth, profile, start)


@inner
def _may_use(week: Week, vessel: int, berth: int) -> bool:
    return week.opens[vessel, berth] < len(week.capacity)


@inner
def _improves(plan: WorkingPlan, clashes: float, cost: float) -> bool:
    """Tell whether the plan has fewer clashes than these, or as many and a lower cost."""
    now, to_beat = plan.score[0], cost - _LEAST_GAIN * (1 + cost)
    return now.clashes < clashes or (now.clashes == clashes and now.cost < to_beat)
