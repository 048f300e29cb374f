"""The main loop of ``vns``: shake, descend, move or not, in ever longer cycles of cooling."""

import math
from typing import NamedTuple

import numpy as np

from kernels.common.annealing import draw_threshold, geometric
from kernels.common.arrays import Records, record
from kernels.common.compile import inner, kernel
from kernels.common.rng import Rng, below
from kernels.tbap.berth_swap import swap_berths, swap_fee
from kernels.tbap.moves import descend, shake
from kernels.tbap.quay import Best, Quay, keep_if_best
from kernels.tbap.trial import Trial, begin, take_back
from kernels.tbap.week import Week

# Temperatures, weights and prices are multiples of the week's scale.
HOT, COLD = 1.0, 0.065
_BERTH_WEIGHT, _CRANE_WEIGHT = 0.45, 0.11
_LIGHTEST, _HEAVIEST = 0.015, 1e9

# Iterations between changes of the temperature and the weights.
ROUND = 16
# A weight settles where its step clashes about this share of the time.
_CLASH_WHEN_HOT, _CLASH_WHEN_COLD = 0.1, 0.017
# From this share of a cycle on, only improvements are accepted and no weight falls.
_QUENCH = 0.95
# Each cycle is this much longer than the last, so that any budget sees a long one end.
_GROWTH = 1.4

# A cycle cools from its peak over ``rounds`` rounds, of which some have ``begun``.
CYCLE = record(
    begun=np.int32,
    left_in_round=np.int32,
    shake=np.int32,
    rounds=np.float64,
    peak=np.float64,
    temperature=np.float64,
)


class Search(NamedTuple):
    cycle: Records  # One record.
    rng: Rng
    scale: float
    # These are the solver's parameters.
    largest_shake: int
    heat: float
    noise: float
    weight_rise: float
    berth_swaps: bool


@inner
def reweigh(quay: Quay, search: Search, clash_share: float, afresh: bool) -> None:
    """Raise the weights of the steps that clash, and lower the others."""
    scale, rise, fall = search.scale, search.weight_rise, search.weight_rise * clash_share
    penalty, lightest, heaviest = 0.0, _LIGHTEST * scale, _HEAVIEST * scale
    for step in quay.steps:
        missing = max(0, -step.spare_cranes)
        crane = step.crane_weight * (1 + rise if missing else 1 - fall)
        berth = step.berth_weight * (1 + rise if step.overlaps else 1 - fall)
        step.crane_weight = _CRANE_WEIGHT * scale if afresh else min(heaviest, max(lightest, crane))
        step.berth_weight = _BERTH_WEIGHT * scale if afresh else min(heaviest, max(lightest, berth))
        penalty += missing * step.crane_weight + step.overlaps * step.berth_weight
    quay.score[0].penalty = penalty


@inner
def begin_round(quay: Quay, search: Search) -> None:
    """Cool by one step. A cycle that ends with a clash is quenched for up to as long again."""
    cycle = search.cycle[0]
    if cycle.begun >= cycle.rounds * (2 if quay.score[0].clash else 1):
        cycle.begun, cycle.rounds, cycle.peak = 0, min(_GROWTH * cycle.rounds, 1e9), HOT
    progress = cycle.begun / cycle.rounds
    level = geometric(cycle.peak, COLD, progress) if progress < _QUENCH else 0.0
    clash_share = 0.0
    if level > 0:
        warmth = math.log(level / COLD) / math.log(HOT / COLD)
        clash_share = geometric(_CLASH_WHEN_COLD, _CLASH_WHEN_HOT, warmth)
    reweigh(quay, search, clash_share, cycle.begun == 0)
    cycle.temperature, cycle.left_in_round = level * search.scale, ROUND
    cycle.begun += 1


@inner
def threshold(search: Search) -> float:
    """How much worse a move may be and still be accepted, as in simulated annealing."""
    return draw_threshold(search.heat * search.cycle[0].temperature, search.rng)


@kernel
def iterate(week: Week, quay: Quay, trial: Trial, best: Best, search: Search, count: int) -> None:
    cycle, score, rng = search.cycle[0], quay.score[0], search.rng
    for _ in range(count):
        if cycle.left_in_round == 0:
            begin_round(quay, search)
            first, second = below(rng, len(week.closes)), below(rng, len(week.closes))
            if search.berth_swaps and swap_fee(week, quay, first, second) < threshold(search):
                swap_berths(week, quay, first, second)
        cycle.left_in_round -= 1
        before = score.cost + score.penalty
        acceptable = before + threshold(search)

        begin(trial)
        shake(week, quay, trial, cycle.shake, search.noise * cycle.temperature, rng)
        descend(week, quay, trial, rng)
        keep_if_best(week, quay, best)

        after = score.cost + score.penalty
        if after > acceptable + 1e-12 * before:
            take_back(week, quay, trial)
        improved = after < before - 1e-12 * before
        cycle.shake = 1 if improved else cycle.shake % search.largest_shake + 1
