"""One berth on its own: the cheapest series of its candidates, when each vessel pays a price.

Such a *path* may serve any vessels, and one several times, but never twice in a row. So each label
keeps two values: that of the best path, and that of the best which has another vessel at its end.
"""

from typing import NamedTuple

import numpy as np

from kernels.bap.discrete.candidates import CandidateStays
from kernels.common.arrays import Floats, Ints, Ints32, Records, record
from kernels.common.compile import inner, kernel

NONE = -1
LABEL = record(
    best=np.float64, second=np.float64, vessel=np.int32, best_stay=np.int32, second_stay=np.int32
)
_GOLDEN_RATIO = 0.6180339887498949  # Its multiples spread evenly between whole numbers.


class BerthPaths(NamedTuple):
    stays: Ints32  # [berth, k], counted from the berth's first candidate.
    lengths: Ints  # [berth]
    onward: Records  # [candidate], the label of the paths that use no earlier candidate.
    so_far: Records  # [candidate], the label of the paths that end in time for it.


def new_paths(berths: int, most_stays: int, most_candidates: int) -> BerthPaths:
    labels = np.empty((2, most_candidates + 1), LABEL)
    return BerthPaths(np.empty((berths, most_stays), np.int32), np.zeros(berths, np.int64), *labels)


@inner
def cheapest_path(stays: Records, prices: Floats, paths: BerthPaths, berth: int) -> float:
    """Find the berth's path, and return its cost less the prices that it earns."""
    best, second, vessel, best_stay, second_stay = 0.0, 0.0, NONE, NONE, NONE
    for k in range(len(stays), -1, -1):
        if k < len(stays):
            stay = stays[np.uint64(k)]  # Unsigned indices spare the test for negative ones.
            onward = _without(paths.onward[np.uint32(stay.following)], stay.vessel)
            value = stay.cost - prices[np.uint32(stay.vessel)] + onward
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
    while k != NONE:
        paths.stays[berth, length], label = k, paths.onward[stays[k].following]
        length += 1
        k = label.second_stay if label.vessel == stays[k].vessel else label.best_stay
    paths.lengths[berth] = length
    return best


@kernel
def reduced_costs(
    candidates: CandidateStays,
    prices: Floats,
    paths: BerthPaths,
    berths: tuple[int, int],
    tie_break: float,
    reduced: Floats,
    least: Floats,
) -> float:
    """By how much each candidate makes its berth's path dearer, and the least for each vessel.

    Up to ``tie_break`` is taken off, so that few are equal. Returns the sum of the paths' values.
    """
    total = 0.0
    for berth in range(berths[0], berths[1]):
        first = candidates.first[berth]
        stays = candidates.stays[first : candidates.end[berth]]
        cheapest = cheapest_path(stays, prices, paths, berth)
        total += cheapest
        for label in paths.so_far[: len(stays) + 1]:
            label.best, label.second, label.vessel = 0.0, 0.0, NONE
        running, spread = paths.so_far[0], 0.0
        for k, stay in enumerate(stays):
            if paths.so_far[k].best < running.second:
                _improve(running, paths.so_far[k].best, paths.so_far[k].vessel)
                _improve(running, paths.so_far[k].second, NONE)
            value = _without(running, stay.vessel) + stay.cost - prices[stay.vessel]
            _improve(paths.so_far[stay.following], value, stay.vessel)
            value += _without(paths.onward[stay.following], stay.vessel) - cheapest
            spread += _GOLDEN_RATIO - (spread >= 1 - _GOLDEN_RATIO)
            reduced[first + k] = value = value - tie_break * spread
            least[stay.vessel] = min(least[stay.vessel], value)
    return total


@inner
def _without(label: Records, vessel: int) -> float:
    """The value of the label's best path that the vessel may join."""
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
