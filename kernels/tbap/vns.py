"""The main loop of ``vns``: shake, descend, move or not, in ever longer cycles of cooling.

Temperatures and penalty weights are multiples of ``scale``, a typical move's change in cost.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels.common.annealing import draw_threshold, geometric
from kernels.common.arrays import Records, record
from kernels.common.compile import inner, kernel
from kernels.common.rng import Rng
from kernels.tbap.neighbourhoods import descend, shake, swap_berths
from kernels.tbap.week import TOLERANCE, Week
from kernels.tbap.working_plan import BestPlan, Trial, WorkingPlan, begin, keep_if_best, undo

HOT, COLD = 1.0, 0.065  # A wider range explores more, and leaves less time at each temperature.
ROUND = 16  # Iterations between updates of temperature and weights, each a pass over the horizon.
_GROWTH, _MOST_ROUNDS = 1.4, 1e9  # Faster growth searches deeper, but ends fewer cycles.
_QUENCH = 0.95  # From this share of a cycle on, only improvements are accepted and no weight falls.
# A weight settles where its step clashes this share of the time: more is freer, but seldom valid.
_CLASH_WHEN_HOT, _CLASH_WHEN_COLD = 0.1, 0.017
_BERTH_WEIGHT, _CRANE_WEIGHT = 0.45, 0.11  # As a cycle begins. Higher ones repair sooner.
_LEAST_WEIGHT, _MOST_WEIGHT = 0.015, 1e9  # From further out, a weight takes too long to return.

CYCLE = record(
    rounds_begun=np.int32,
    left_in_round=np.int32,  # Iterations.
    shake_size=np.int32,  # The k of VNS.
    rounds=np.float64,  # The cycle's length.
    hot=np.float64,  # Its first temperature, as a multiple of the scale.
    temperature=np.float64,
)


class VnsState(NamedTuple):
    cycle: Records  # One record.
    rng: Rng
    scale: float
    largest_shake: int  # This and the rest are the solver's parameters.
    heat: float
    noise: float
    weight_rise: float
    berth_swaps: bool


@kernel
def iterate(
    week: Week, plan: WorkingPlan, trial: Trial, best: BestPlan, state: VnsState, count: int
) -> None:
    """Do that many iterations. The last of each round has a berth swap in place of its shake."""
    cycle, score, rng = state.cycle[0], plan.score[0], state.rng
    for _ in range(count):
        if cycle.left_in_round == 0:
            _begin_round(plan, state)
        cycle.left_in_round -= 1
        before = score.cost + score.penalty
        acceptable = before + draw_threshold(state.heat * cycle.temperature, rng)

        begin(trial)
        if state.berth_swaps and cycle.left_in_round == 0:
            swap_berths(week, plan, trial, rng)
        else:
            shake(week, plan, trial, cycle.shake_size, state.noise * cycle.temperature, rng)
        descend(week, plan, trial, rng)
        keep_if_best(week, plan, best)

        after = score.cost + score.penalty
        if after > acceptable + TOLERANCE * before:
            undo(week, plan, trial)
        improved = after < before - TOLERANCE * before
        cycle.shake_size = 1 if improved else cycle.shake_size % state.largest_shake + 1


@inner
def _begin_round(plan: WorkingPlan, state: VnsState) -> None:
    """Cool by one round. A cycle that ends with a clash is quenched for up to as long again."""
    cycle = state.cycle[0]
    if cycle.rounds_begun >= cycle.rounds * (2 if plan.score[0].clashes else 1):
        cycle.rounds_begun, cycle.hot = 0, HOT
        cycle.rounds = min(_GROWTH * cycle.rounds, _MOST_ROUNDS)
    progress, level, clash_share = cycle.rounds_begun / cycle.rounds, 0.0, 0.0
    if progress < _QUENCH:
        level = geometric(cycle.hot, COLD, progress)
        warmth = math.log(level / COLD) / math.log(HOT / COLD)
        clash_share = geometric(_CLASH_WHEN_COLD, _CLASH_WHEN_HOT, warmth)
    _adapt_weights(plan, state, clash_share, cycle.rounds_begun == 0)
    cycle.temperature, cycle.left_in_round = level * state.scale, ROUND
    cycle.rounds_begun += 1


@inner
def _adapt_weights(plan: WorkingPlan, state: VnsState, clash_share: float, reset: bool) -> None:
    """Raise the penalty weights of the steps that clash, and lower the others."""
    scale, rise, fall = state.scale, state.weight_rise, state.weight_rise * clash_share
    penalty, least, most = 0.0, _LEAST_WEIGHT * scale, _MOST_WEIGHT * scale
    for step in plan.steps:
        missing = max(0, -step.spare_cranes)
        crane = step.crane_weight * (1 + rise if missing else 1 - fall)
        berth = step.berth_weight * (1 + rise if step.overlaps else 1 - fall)
        step.crane_weight = _CRANE_WEIGHT * scale if reset else min(most, max(least, crane))
        step.berth_weight = _BERTH_WEIGHT * scale if reset else min(most, max(least, berth))
        penalty += missing * step.crane_weight + step.overlaps * step.berth_weight
    plan.score[0].penalty = penalty
