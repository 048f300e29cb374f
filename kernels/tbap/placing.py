"""The best place for one vessel, given all the others."""

import numpy as np

from kernels.common.compile import inner
from kernels.tbap.quay import Quay
from kernels.tbap.week import AT_SEA, Week, is_open


@inner
def crane_penalty(week: Week, quay: Quay, profile: int, start: int) -> float:
    first, penalty = max(0, week.profiles[profile].first_crane), 0.0
    for offset in range(week.profiles[profile].length):
        step = quay.steps[max(0, start) + offset]
        missing = week.cranes[first + offset] - max(0, step.spare_cranes)
        penalty += max(0, missing) * step.crane_weight
    return penalty


@inner
def cheapest_stay(
    week: Week, quay: Quay, vessel: int, berth: int, limit: float
) -> tuple[float, int, int]:
    """Loss plus penalty, profile and start of an unmoored vessel's best stay at a berth.

    The price is infinite if no stay is below the limit. Ties go to the earliest start.
    """
    ship, before = week.vessels[vessel], quay.scratch
    # A stay's penalty for sharing the berth is before[finish] − before[start].
    total, earliest = 0.0, max(0, ship.earliest)
    for at in range(earliest, ship.latest):
        before[at] = total
        total += min(1, quay.moored[berth, at]) * quay.steps[at].berth_weight
    before[ship.latest] = total
    unavoidable, shortest = np.inf, max(0, ship.shortest)
    for start in range(earliest, ship.last_start + 1):
        unavoidable = min(unavoidable, before[start + shortest] - before[start])

    best, evaluations = (np.inf, AT_SEA, 0), 1
    for number in range(max(0, ship.first_profile), ship.end_profile):
        profile = week.profiles[number]
        if profile.loss + unavoidable >= limit:
            break
        start = profile.first_start
        while start <= profile.last_start:
            finish = start + profile.length
            price = profile.loss + (before[finish] - before[start])
            if price < limit and is_open(week, vessel, berth, start, finish):
                price += crane_penalty(week, quay, number, start)
                if price < limit:
                    limit, best = price, (price, number, start)
            start += profile.stride
            evaluations += 1
    quay.score[0].evaluations += evaluations
    return best
