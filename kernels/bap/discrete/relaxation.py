"""The Lagrangian relaxation: each berth on its own, and a multiplier for each vessel.

A berth takes the cheapest series of its candidates, and earns the multiplier of each vessel that it
serves. Such a *path* may serve any vessels, and one several times, but never twice in a row. So
each label keeps two values: that of the best path, and that of the best which has another vessel at
its end.

The multipliers move until the paths serve each vessel once. ``ascend`` gets there on average, which
gives the best bound. ``coordinate`` gets there in one set of paths, which gives a plan.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels.bap.discrete.candidates import CandidateStays
from kernels.bap.discrete.week import UNASSIGNED
from kernels.common.arrays import Floats, Ints, Ints32, Records, record
from kernels.common.compile import inner, kernel
from kernels.common.rng import Rng, shuffle

_NONE = -1
_LABEL = record(
    best=np.float64, second=np.float64, vessel=np.int32, best_stay=np.int32, second_stay=np.int32
)
_GOLDEN_RATIO = 0.6180339887498949  # Its multiples spread evenly between whole numbers.

_MOMENTUM = 0.9  # More carries all multipliers further together, and overshoots more.
# Times the penalty. Larger ones end a conflict sooner, and start more new ones.
_MULTIPLIER_STEP = 0.2


class BerthPaths(NamedTuple):
    stays: Ints32  # [berth, k], counted from the berth's first candidate.
    lengths: Ints  # [berth]
    onward: Records  # [candidate], the label of the paths that use no earlier candidate.
    so_far: Records  # [candidate], the label of the paths that end in time for it.


class DualState(NamedTuple):
    vessels: Ints  # Those to be served. The other arrays are indexed by vessel.
    multipliers: Floats
    most: Floats  # ``ascend`` keeps each multiplier below this.
    velocity: Floats
    offered: Floats  # The multiplier as the next path sees it.
    served: Ints  # How often the paths serve the vessel.


def new_paths(berths: int, most_stays: int, most_candidates: int) -> BerthPaths:
    labels = np.empty((2, most_candidates + 1), _LABEL)
    return BerthPaths(np.empty((berths, most_stays), np.int32), np.zeros(berths, np.int64), *labels)


def new_dual(vessels: Ints, multipliers: Floats, most: Floats) -> DualState:
    velocity, offered = np.zeros((2, len(multipliers)))
    served = np.zeros(len(multipliers), np.int64)
    return DualState(vessels, np.minimum(multipliers, most), most, velocity, offered, served)


@kernel
def reduced_costs(
    candidates: CandidateStays,
    multipliers: Floats,
    paths: BerthPaths,
    berths: tuple[int, int],
    tie_break: float,
    reduced: Floats,
    least: Floats,
) -> float:
    """Find by how much each candidate makes its berth's path dearer, and each vessel's least.

    Up to ``tie_break`` is taken off, so that few are equal. Returns the sum of the paths' values.
    """
    total = 0.0
    for berth in range(berths[0], berths[1]):
        first = candidates.first[berth]
        stays = candidates.stays[first : candidates.end[berth]]
        cheapest = _cheapest_path(stays, multipliers, paths, berth)
        total += cheapest
        for label in paths.so_far[: len(stays) + 1]:
            label.best, label.second, label.vessel = 0.0, 0.0, _NONE
        running, spread = paths.so_far[0], 0.0
        for k, stay in enumerate(stays):
            if paths.so_far[k].best < running.second:
                _improve(running, paths.so_far[k].best, paths.so_far[k].vessel)
                _improve(running, paths.so_far[k].second, _NONE)
            value = _without(running, stay.vessel) + stay.cost - multipliers[stay.vessel]
            _improve(paths.so_far[stay.following], value, stay.vessel)
            value += _without(paths.onward[stay.following], stay.vessel) - cheapest
            spread += _GOLDEN_RATIO - (spread >= 1 - _GOLDEN_RATIO)
            reduced[first + k] = value = value - tie_break * spread
            least[stay.vessel] = min(least[stay.vessel], value)
    return total


@kernel
def ascend(
    candidates: CandidateStays,
    dual: DualState,
    paths: BerthPaths,
    step: float,
    passes: int,
    sums: Floats,
) -> float:
    """Take subgradient steps with momentum, and return the best bound for these candidates."""
    best = -math.inf
    for _ in range(passes):
        bound = 0.0
        for vessel in dual.vessels:
            bound += dual.multipliers[vessel]
            dual.served[vessel] = 0
        for berth in range(len(paths.lengths)):
            stays = candidates.stays[candidates.first[berth] : candidates.end[berth]]
            bound += _cheapest_path(stays, dual.multipliers, paths, berth)
            _count(stays, paths, berth, dual, 1, 0.0)
        best = max(best, bound)
        for vessel in dual.vessels:
            velocity = _MOMENTUM * dual.velocity[vessel] + step * (1 - dual.served[vessel])
            velocity = min(velocity, dual.most[vessel] - dual.multipliers[vessel])
            dual.velocity[vessel] = velocity
            dual.multipliers[vessel] += velocity
            sums[vessel] += dual.multipliers[vessel]
    return best


@kernel
def coordinate(
    candidates: CandidateStays,
    dual: DualState,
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
        for vessel in dual.vessels:
            surplus = dual.served[vessel] - 0.5
            dual.offered[vessel] = dual.multipliers[vessel] - penalty * surplus
        shuffle(rng, berths)
        for berth in berths:
            stays = candidates.stays[candidates.first[berth] : candidates.end[berth]]
            _count(stays, paths, berth, dual, -1, penalty)
            _cheapest_path(stays, dual.offered, paths, berth)
            _count(stays, paths, berth, dual, 1, penalty)
        made, conflicts = made + 1, 0
        for vessel in dual.vessels:
            dual.multipliers[vessel] += _MULTIPLIER_STEP * penalty * (1 - dual.served[vessel])
            conflicts += abs(1 - dual.served[vessel])
    return made, conflicts


@kernel
def read_paths(
    candidates: CandidateStays, dual: DualState, paths: BerthPaths, stays: Records
) -> None:
    """Give each vessel to be served the berth and start of one of its visits, or no berth."""
    for vessel in dual.vessels:
        stays[vessel].berth = UNASSIGNED
    for berth, length in enumerate(paths.lengths):
        for k in range(length):
            chosen = candidates.stays[candidates.first[berth] + paths.stays[berth, k]]
            stays[chosen.vessel].berth, stays[chosen.vessel].start = berth, chosen.start


@inner
def _cheapest_path(stays: Records, multipliers: Floats, paths: BerthPaths, berth: int) -> float:
    """Find the berth's path, and return its cost less the multipliers that it earns."""
    best, second, vessel, best_stay, second_stay = 0.0, 0.0, _NONE, _NONE, _NONE
    for k in range(len(stays), -1, -1):
        if k < len(stays):
            stay = stays[np.uint64(k)]  # Unsigned indices spare the test for negative ones.
            onward = _without(paths.onward[np.uint32(stay.following)], stay.vessel)
            value = stay.cost - multipliers[np.uint32(stay.vessel)] + onward
            if value < best:
                if stay.vessel != vessel:
                    second, second_stay = best, best_stay
                best, best_stay, vessel = value, k, stay.vessel
            elif value < second and stay.vessel != vessel:
                second, second_stay = value, k
        label = paths.onward[np.uint64(k)]
        label.best, label.second, label.vessel = best, second, vessel
        label.best_stay, label.second_stay = best_stay, second_stay
    length, k = 0, best_stay
    while k != _NONE:
        paths.stays[berth, length], label = k, paths.onward[stays[k].following]
        length += 1
        k = label.second_stay if label.vessel == stays[k].vessel else label.best_stay
    paths.lengths[berth] = length
    return best


@inner
def _without(label: Records, vessel: int) -> float:
    """Return the value of the label's best path that the vessel may join."""
    best, second = label.best, label.second
    return second if label.vessel == vessel else best


@inner
def _improve(label: Records, value: float, vessel: int) -> None:
    if value < label.best:
        if vessel != label.vessel:
            label.second = label.best
        label.best, label.vessel = value, vessel
    elif value < label.second and vessel != label.vessel:
        label.second = value


@inner
def _count(
    stays: Records, paths: BerthPaths, berth: int, dual: DualState, sign: int, penalty: float
) -> None:
    for k in range(paths.lengths[berth]):
        vessel = stays[paths.stays[berth, k]].vessel
        dual.served[vessel] += sign
        dual.offered[vessel] -= sign * penalty
