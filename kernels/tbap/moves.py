"""The moves of ``vns``: a shake that reinserts several vessels, a descent, and a berth swap."""

import numpy as np

from kernels.common.compile import inner
from kernels.common.rng import Rng, below
from kernels.tbap.insertion import reinsert
from kernels.tbap.trial import Trial, enqueue, remove, was_removed
from kernels.tbap.week import TOLERANCE, Week, is_open
from kernels.tbap.working_plan import WorkingPlan, count_stay, place

_DRAWS_PER_REMOVAL = 12  # More fill a shake more often, and waste time when few vessels meet.
_CLOSE_PARTNER = 0.5  # A share of its flow_norm. A lower one queues more partners, mostly in vain.


@inner
def shake(week: Week, plan: WorkingPlan, trial: Trial, size: int, noise: float, rng: Rng) -> None:
    """Remove a random vessel and up to ``size`` others in port with it, and reinsert them."""
    first = below(rng, len(week.vessels))
    ship, since, until = week.vessels[first], plan.stays[first].start, plan.stays[first].finish
    remove(week, plan, trial, first)
    for _ in range(_DRAWS_PER_REMOVAL * size):
        other = ship.first_concurrent + below(rng, ship.end_concurrent - ship.first_concurrent)
        stay = plan.stays[other]
        if stay.start <= until and since <= stay.finish and not was_removed(trial, other):
            remove(week, plan, trial, other)
            if trial.counts[0].removed > size:
                break
    for vessel in trial.removed[: trial.counts[0].removed]:
        reinsert(week, plan, vessel, np.inf, noise, rng)


@inner
def descend(week: Week, plan: WorkingPlan, trial: Trial, rng: Rng) -> None:
    """Move the vessels that a shake affected to better places, then those that they affect."""
    counts, score = trial.counts[0], plan.score[0]
    for entry in range(counts.removed):
        _enqueue_affected(week, plan, trial, trial.removed[entry], trial.old_stays[entry].berth)
    while counts.examined < counts.queued:
        vessel = trial.queue[counts.examined]
        counts.examined += 1
        stay, before = plan.stays[vessel], score.cost + score.penalty
        was_at = (stay.berth, stay.profile, stay.start)
        remove(week, plan, trial, vessel)
        saved = before - score.cost - score.penalty + plan.housekeeping[vessel, stay.berth]
        reinsert(week, plan, vessel, saved - TOLERANCE * before, 0.0, rng)
        if (stay.berth, stay.profile, stay.start) != was_at:
            _enqueue_affected(week, plan, trial, vessel, was_at[0])


@inner
def _enqueue_affected(week: Week, plan: WorkingPlan, trial: Trial, vessel: int, was: int) -> None:
    """Queue those that a moved vessel clashes with and, if it left berth ``was``, its partners."""
    ship, stay = week.vessels[vessel], plan.stays[vessel]
    shares_berth, short_since, short_until = False, stay.finish, 0
    for at in range(max(0, stay.start), stay.finish):
        shares_berth |= plan.occupants[stay.berth, at] > 1
        if plan.steps[at].spare_cranes < 0:
            short_since, short_until = min(short_since, at), at + 1
    if shares_berth or short_until > 0:
        for concurrent in range(max(0, ship.first_concurrent), ship.end_concurrent):
            other = plan.stays[concurrent]
            meets = (other.start < stay.finish) & (stay.start < other.finish)
            lacks_cranes = (other.start < short_until) & (short_since < other.finish)
            if ((meets & (other.berth == stay.berth)) | lacks_cranes) and concurrent != vessel:
                enqueue(trial, concurrent)
    if stay.berth != was:
        for flow in week.flows[ship.first_flow : ship.end_flow]:
            partner, costs = flow.partner, plan.housekeeping
            is_close = flow.sent + flow.received > _CLOSE_PARTNER * week.vessels[partner].flow_norm
            if is_close and costs[partner, stay.berth] < costs[partner, plan.stays[partner].berth]:
                enqueue(trial, partner)


@inner
def swap_berths(week: Week, plan: WorkingPlan, first: int, second: int) -> None:
    """Two berths trade all their vessels, which changes housekeeping and nothing else."""
    for vessel, stay in enumerate(plan.stays):
        if stay.berth in (first, second):
            count_stay(week, plan, vessel, -1)
            place(week, plan, vessel, _swapped(stay.berth, first, second), stay.profile, stay.start)


@inner
def swap_delta(week: Week, plan: WorkingPlan, first: int, second: int) -> float:
    """What ``swap_berths`` would add to the cost; infinite if a vessel may not change berth."""
    delta, rate = 0.0, week.rate
    for vessel, stay in enumerate(plan.stays):
        old, new = stay.berth, _swapped(stay.berth, first, second)
        if new == old:
            continue
        if not is_open(week, vessel, new, stay.start, stay.finish):
            return np.inf
        delta += week.own_cost[vessel, new] - week.own_cost[vessel, old]
        for flow in week.flows[week.vessels[vessel].first_flow : week.vessels[vessel].end_flow]:
            there = plan.stays[flow.partner].berth
            new_there = _swapped(there, first, second)
            delta += flow.sent * (rate[new, new_there] - rate[old, there])
            if new_there == there:  # Otherwise the partner counts what it sends.
                delta += flow.received * (rate[there, new] - rate[there, old])
    return delta


@inner
def _swapped(berth: int, first: int, second: int) -> int:
    return first + second - berth if berth in (first, second) else berth
