"""The working plan, the best plan so far, and cycles of cooling that improve them."""

import math
from collections.abc import Iterator

import numpy as np

from kernels.bap.discrete.annealing import MOVES_AN_ITERATION, BerthChoices, anneal
from kernels.bap.discrete.sequences import TOLERANCE, BestStays, new_sequences, rebuild
from kernels.bap.discrete.week import FORBIDDEN, NEVER, STAY, UNASSIGNED
from kernels.common.arrays import Flags, Records
from kernels.common.rng import new_rng
from pipeline.problems.bap.solvers.discrete.arrays import DiscreteArrays

_ITERATIONS_A_CALL = 8  # More spend less time in Python, and cool in coarser steps.
_FIRST_WEIGHT = 100  # Of overrun, times the scale. It is high so that a first plan is soon valid.


class SequenceAnnealer:
    """Anneals the berths' sequences, and keeps the best plan.

    Temperatures are multiples of ``scale``: the cost of waiting for one other vessel.
    """

    def __init__(self, arrays: DiscreteArrays, seed: int) -> None:
        self._week, self.rng = arrays.week, new_rng(seed)
        vessels, berths = self._week.options.shape
        self.plan, self.scale, self.move_count = (
            new_sequences(vessels, berths),
            _scale_of(arrays),
            0,
        )
        self.best = BestStays(np.zeros(vessels, STAY), np.full(1, math.inf))
        # The best since ``forget_recent``, which may be worse than the best of all.
        self.recent = BestStays(np.zeros(vessels, STAY), np.full(1, math.inf))
        self.try_berths(self._week.options["duration"] != FORBIDDEN)

    @property
    def best_cost(self) -> float:
        return float(self.best.cost[0])

    @property
    def recent_cost(self) -> float:
        return float(self.recent.cost[0])

    def forget_recent(self) -> None:
        self.recent.cost[0] = math.inf

    def try_berths(self, wanted: Flags) -> None:
        """From now on, send a vessel only to these berths: [vessel, berth]."""
        berths = np.argsort(~wanted, axis=1, kind="stable").astype(np.int32)
        self._choices = BerthChoices(berths, wanted.sum(axis=1, dtype=np.int32))

    def start_by_arrival(self) -> None:
        stays = np.zeros(len(self._week.vessels), STAY)
        stays["berth"], stays["start"] = UNASSIGNED, NEVER
        stays["departure"] = self._week.vessels["arrival"]
        self.start_from(stays)

    def start_from(self, stays: Records) -> None:
        self.plan.totals["overrun_weight"] = _FIRST_WEIGHT * self.scale
        order = np.lexsort((stays["departure"], stays["start"]))
        rebuild(self._week, self.plan, stays, order, self.recent)
        self._keep_if_best()

    def cool(self, moves_a_vessel: float, hot: float, cold: float) -> Iterator[int]:
        """Run one cycle of cooling in steps, each of which yields the iterations that it took."""
        moves_a_call = _ITERATIONS_A_CALL * MOVES_AN_ITERATION
        calls = max(2, math.ceil(moves_a_vessel * len(self._week.vessels) / moves_a_call))
        state = self._week, self.plan, self.recent, self._choices
        for call in range(calls):
            temperature = self.scale * hot * (cold / hot) ** (call / (calls - 1))
            anneal(*state, temperature, _ITERATIONS_A_CALL, self.rng)
            self.move_count += moves_a_call
            self._keep_if_best()
            yield _ITERATIONS_A_CALL

    def _keep_if_best(self) -> None:
        if self.recent_cost < self.best_cost * (1 - TOLERANCE):
            self.best.stays[:], self.best.cost[0] = self.recent.stays, self.recent_cost


def _scale_of(arrays: DiscreteArrays) -> float:
    """Return the cost of waiting for one other vessel, from medians, which ignore huge prices."""
    vessels, options = arrays.week.vessels, arrays.week.options
    usable = options["duration"] != FORBIDDEN
    steps = np.where(usable, options["duration"], NEVER).min(axis=1) + arrays.week.changeover
    delay = _positive_median(vessels["waiting"]) or _positive_median(vessels["late"])
    above_best = arrays.costs_alone[usable] - arrays.costs_alone.min(axis=1).repeat(usable.sum(1))
    return max(delay * max(1, _positive_median(steps)), _positive_median(above_best) / 2) or 1.0


def _positive_median(amounts: np.ndarray) -> float:
    amounts = np.sort(amounts[amounts > 0])
    return float(amounts[len(amounts) // 2]) if len(amounts) else 0.0
