"""Two ways to move the vessels' prices until the berths' paths serve each vessel once.

``ascend`` gets there on average, which gives the best bound. ``coordinate`` gets there in one set
of paths, which gives a plan.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels.bap.discrete.candidates import CandidateStays
from kernels.bap.discrete.paths import BerthPaths, cheapest_path
from kernels.bap.discrete.week import UNASSIGNED
from kernels.common.arrays import Floats, Ints, Records
from kernels.common.compile import inner, kernel
from kernels.common.rng import Rng, shuffle

_MOMENTUM = 0.9  # More carries all prices further together, and overshoots more.
_PRICE_STEP = 0.2  # Times the penalty. Larger ones end a conflict sooner, and start more new ones.


class VesselPricing(NamedTuple):
    vessels: Ints  # Those to be served. The other arrays are indexed by vessel.
    prices: Floats
    most: Floats  # ``ascend`` keeps each price below this.
    velocity: Floats
    offered: Floats  # The price as the next path sees it.
    served: Ints  # How often the paths serve the vessel.


def new_pricing(vessels: Ints, prices: Floats, most: Floats) -> VesselPricing:
    velocity, offered = np.zeros((2, len(prices)))
    served = np.zeros(len(prices), np.int64)
    return VesselPricing(vessels, np.minimum(prices, most), most, velocity, offered, served)


@kernel
def ascend(
    candidates: CandidateStays,
    pricing: VesselPricing,
    paths: BerthPaths,
    step: float,
    passes: int,
    price_sums: Floats,
) -> float:
    """Subgradient steps with momentum. Returns the best bound on plans of these candidates."""
    best = -math.inf
    for _ in range(passes):
        bound = 0.0
        for vessel in pricing.vessels:
            bound += pricing.prices[vessel]
            pricing.served[vessel] = 0
        for berth in range(len(paths.lengths)):
            stays = candidates.stays[candidates.first[berth] : candidates.end[berth]]
            bound += cheapest_path(stays, pricing.prices, paths, berth)
            _count(stays, paths, berth, pricing, 1, 0.0)
        best = max(best, bound)
        for vessel in pricing.vessels:
            velocity = _MOMENTUM * pricing.velocity[vessel] + step * (1 - pricing.served[vessel])
            velocity = min(velocity, pricing.most[vessel] - pricing.prices[vessel])
            pricing.velocity[vessel] = velocity
            pricing.prices[vessel] += velocity
            price_sums[vessel] += pricing.prices[vessel]
    return best


@kernel
def coordinate(
    candidates: CandidateStays,
    pricing: VesselPricing,
    paths: BerthPaths,
    berths: Ints,
    penalty: float,
    passes: int,
    few: int,
    rng: Rng,
) -> tuple[int, int]:
    """Let the berths choose anew in turn, under a penalty for vessels that others serve.

    This is the augmented Lagrangian method, in alternating directions. It stops early at ``few``
    *conflicts*, which are visits too many or too few. Returns the passes made and the conflicts.
    """
    made, conflicts = 0, few + 1
    while made < passes and conflicts > few:
        for vessel in pricing.vessels:
            surplus = pricing.served[vessel] - 0.5
            pricing.offered[vessel] = pricing.prices[vessel] - penalty * surplus
        shuffle(rng, berths)
        for berth in berths:
            stays = candidates.stays[candidates.first[berth] : candidates.end[berth]]
            _count(stays, paths, berth, pricing, -1, penalty)
            cheapest_path(stays, pricing.offered, paths, berth)
            _count(stays, paths, berth, pricing, 1, penalty)
        made, conflicts = made + 1, 0
        for vessel in pricing.vessels:
            pricing.prices[vessel] += _PRICE_STEP * penalty * (1 - pricing.served[vessel])
            conflicts += abs(1 - pricing.served[vessel])
    return made, conflicts


@kernel
def read_paths(
    candidates: CandidateStays, pricing: VesselPricing, paths: BerthPaths, stays: Records
) -> None:
    """Give each priced vessel the berth and start of one of its visits, or no berth."""
    for vessel in pricing.vessels:
        stays[vessel].berth = UNASSIGNED
    for berth, length in enumerate(paths.lengths):
        for k in range(length):
            chosen = candidates.stays[candidates.first[berth] + paths.stays[berth, k]]
            stays[chosen.vessel].berth, stays[chosen.vessel].start = berth, chosen.start


@inner
def _count(
    stays: Records, paths: BerthPaths, berth: int, pricing: VesselPricing, sign: int, penalty: float
) -> None:
    for k in range(paths.lengths[berth]):
        vessel = stays[paths.stays[berth, k]].vessel
        pricing.served[vessel] += sign
        pricing.offered[vessel] -= sign * penalty
