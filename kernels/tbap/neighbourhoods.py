"""The neighbourhoods of ``vns``: a shake that reinserts several vessels, a swap, and a descent."""

import numpy as np

from kernels.common.arrays import Records
from kernels.common.compile import inner
from kernels.common.rng import Rng, below, uniform
from kernels.tbap.insertion import reinsert
from kernels.tbap.week import TOLERANCE, Week, is_open
from kernels.tbap.working_plan import Trial, WorkingPlan, enqueue, place, remove, was_removed

_DRAWS_PER_REMOVAL = 12  # More fill a shake more often, and waste time when few vessels meet.
_CLOSE_PARTNER = 0.5  # A share of its flow_norm. A lower one queues more partners, mostly in vain.
LARGEST_SWAP = 32  # In vessels. It keeps a swap quick on a week of any size.


@inner
def shake(week: Week, plan: WorkingPlan, trial: Trial, size: int, noise: float, rng: Rng) -> None:
    """Remove a random vessel and up to ``size`` others in port with it, and reinsert them."""
    first = below(rng, len(week.vessels))
    remove_around(week, plan, trial, first, plan.stays[first].start, size, rng)
    for vessel in trial.removed[: trial.counts[0].removed]:
        reinsert(week, plan, vessel, np.inf, noise, rng)


@inner
def remove_around(
    week: Week, plan: WorkingPlan, trial: Trial, first: int, since: int, size: int, rng: Rng
) -> None:
    """Remove a vessel, and up to ``size`` others in port between ``since`` and its finish."""
    ship, until = week.vessels[first], plan.stays[first].finish
    remove(week, plan, trial, first)
    for _ in range(_DRAWS_PER_REMOVAL * size):
        other = ship.first_concurrent + below(rng, ship.end_concurrent - ship.first_concurrent)
        stay = plan.stays[other]
        if stay.start <= until and since <= stay.finish and not was_removed(trial, other):
            remove(week, plan, trial, other)
            if trial.counts[0].removed > size:
                break


@inner
def swap_berths(week: Week, plan: WorkingPlan, trial: Trial, rng: Rng) -> None:
    """Let two berths trade a group of partners, none of which would gain by moving alone.

    They keep their times. Those to which the other berth is closed then take their cheapest stay.
    The week must have at least two berths.
    """
    first, berths = below(rng, len(week.vessels)), len(week.closes)
    here = plan.stays[first].berth
    there = (here + 1 + below(rng, berths - 1)) % berths
    _remove_partners(week, plan, trial, first, there, uniform(rng))
    group, old_stays = trial.removed[: trial.counts[0].removed], trial.old_stays
    for entry, vessel in enumerate(group):
        was = old_stays[entry]
        if is_open(week, vessel, here + there - was.berth, was.start, was.finish):
            place(week, plan, vessel, here + there - was.berth, was.profile, was.start)
    for entry, vessel in enumerate(group):
        if plan.stays[vessel].berth == old_stays[entry].berth:
            reinsert(week, plan, vessel, np.inf, 0.0, rng)


@inner
def _remove_partners(
    week: Week, plan: WorkingPlan, trial: Trial, first: int, there: int, share: float
) -> None:
    """Remove a vessel, its close partners at its berth or ``there``, then theirs, and so on."""
    here, counts, entry = plan.stays[first].berth, trial.counts[0], 0
    remove(week, plan, trial, first)
    while entry < counts.removed:
        ship = week.vessels[trial.removed[entry]]
        for flow in week.flows[ship.first_flow : ship.end_flow]:
            berth = plan.stays[flow.partner].berth
            follows = (berth == here) | (berth == there) and _is_close(week, flow, share)
            if follows and counts.removed < LARGEST_SWAP and not was_removed(trial, flow.partner):
                remove(week, plan, trial, flow.partner)
        entry += 1


@inner
def _is_close(week: Week, flow: Records, share: float) -> bool:
    """Tell whether the flow is more than that share of the partner's ``flow_norm``."""
    return flow.sent + flow.received > share * week.vessels[flow.partner].flow_norm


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
            is_close = _is_close(week, flow, _CLOSE_PARTNER)
            if is_close and costs[partner, stay.berth] < costs[partner, plan.stays[partner].berth]:
                enqueue(trial, partner)
