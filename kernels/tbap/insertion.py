"""Best insertion: the cheapest place for one removed vessel, given all the others."""

import numpy as np

from kernels.common.compile import inner
from kernels.common.rng import Rng, uniform
from kernels.tbap.week import UNASSIGNED, Week, is_open
from kernels.tbap.working_plan import WorkingPlan, place


@inner
def reinsert(
    week: Week, plan: WorkingPlan, vessel: int, limit: float, noise: float, rng: Rng
) -> None:
    """Place the vessel where it adds least to cost and penalty; or as it was, if not below limit.

    Each berth's housekeeping is raised by a random share of ``noise``.
    """
    stay, berths = plan.stays[vessel], len(week.closes)
    chosen, berth = (stay.berth, stay.profile, stay.start), stay.berth
    for _ in range(berths):  # Its own berth comes first, since that is likely to set a low limit.
        housekeeping = plan.housekeeping[vessel, berth]
        if housekeeping < limit:
            housekeeping += noise * uniform(rng)
            added, profile, start = cheapest_stay(week, plan, vessel, berth, limit - housekeeping)
            if added < np.inf:
                limit, chosen = housekeeping + added, (berth, np.int32(profile), np.int32(start))
        berth = berth + 1 if berth + 1 < berths else 0
    place(week, plan, vessel, chosen[0], chosen[1], chosen[2])


@inner
def cheapest_stay(
    week: Week, plan: WorkingPlan, vessel: int, berth: int, limit: float
) -> tuple[float, int, int]:
    """Return the vessel's best stay at one berth: its loss plus penalty, profile and start.

    The first is infinite if no stay is below the limit. Ties go to the earliest start.
    """
    ship, before = week.vessels[vessel], plan.prefix_sums
    # A stay's penalty for sharing the berth is before[finish] − before[start].
    total, first_start = 0.0, max(0, ship.first_start)
    for at in range(first_start, ship.last_finish):
        before[at] = total
        total += min(1, plan.occupants[berth, at]) * plan.steps[at].berth_weight
    before[ship.last_finish] = total
    unavoidable, shortest = np.inf, max(0, ship.shortest)
    for start in range(first_start, ship.last_start + 1):
        unavoidable = min(unavoidable, before[start + shortest] - before[start])

    best, evaluations = (np.inf, UNASSIGNED, 0), 1
    for number in range(max(0, ship.first_profile), ship.end_profile):
        profile = week.profiles[number]
        if profile.loss + unavoidable >= limit:
            break
        start = profile.first_start
        while start <= profile.last_start:
            finish = start + profile.length
            added = profile.loss + (before[finish] - before[start])
            if added < limit and is_open(week, vessel, berth, start, finish):
                added += _crane_penalty(week, plan, number, start)
                if added < limit:
                    limit, best = added, (added, number, start)
            start += profile.stride
            evaluations += 1
    plan.score[0].evaluations += evaluations
    return best


@inner
def _crane_penalty(week: Week, plan: WorkingPlan, profile: int, start: int) -> float:
    """Return the penalty for the cranes that a stay would lack."""
    first, penalty = max(0, week.profiles[profile].first_crane), 0.0
    for offset in range(week.profiles[profile].length):
        step = plan.steps[max(0, start) + offset]
        missing = week.cranes[first + offset] - max(0, step.spare_cranes)
        penalty += max(0, missing) * step.crane_weight
    return penalty
