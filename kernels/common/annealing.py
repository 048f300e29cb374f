"""Simulated annealing for any search: geometric cooling in cycles, and the Metropolis rule.

A search keeps an ``Annealing`` and calls ``next_threshold`` once a move. In Python, a
``CoolingSchedule`` takes it through its cycles. A search that steers its own temperature, as the
tactical ``vns`` does, needs only ``geometric`` and ``draw_threshold``.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Floats
from kernels.common.compile import inner
from kernels.common.rng import Rng, new_rng, uniform

# Cycles start short, so that a small budget sees one end, and grow, since long ones search deeper.
_GROWTH, _LAST_GROWING_CYCLE = 1.3, 15


@inner
def geometric(first: float, last: float, progress: float) -> float:
    """Go from ``first`` to ``last`` by equal factors, as progress goes from 0 to 1."""
    return first * (last / first) ** progress


@inner
def draw_threshold(temperature: float, rng: Rng) -> float:
    """Draw by how much a move may raise the cost and still be accepted.

    This is the Metropolis rule, drawn before the move so that a poor one can be rejected early.
    """
    return -temperature * math.log(1 - uniform(rng))


class Annealing(NamedTuple):
    temperature: Floats  # An array of one, like the next.
    cooling_factor: Floats  # Multiplies the temperature before each move.
    rng: Rng


def new_annealing(seed: int) -> Annealing:
    return Annealing(np.zeros(1), np.ones(1), new_rng(seed))


@inner
def next_threshold(annealing: Annealing) -> float:
    """Cool by one move, and draw that move's acceptance threshold."""
    annealing.temperature[0] *= annealing.cooling_factor[0]
    return draw_threshold(annealing.temperature[0], annealing.rng)


class CoolingCycle(NamedTuple):
    """Sets so many moves, during which the temperature falls from hot to cold."""

    moves: int
    hot: float
    cold: float

    def scaled(self, number: int, size: int, unit: float) -> "CoolingCycle":
        """Return a search's cycle of that number, from 0, if this one is for one task or vessel.

        ``size`` counts the tasks or vessels. ``unit`` is the cost that temperature 1 stands for.
        """
        moves = self.moves * size * _GROWTH ** min(number, _LAST_GROWING_CYCLE)
        return CoolingCycle(math.ceil(moves), self.hot * unit, self.cold * unit)


class CoolingSchedule:
    """Runs endless cycles of cooling, whose course does not depend on how moves are sliced."""

    def __init__(self, cycles: Iterator[CoolingCycle]) -> None:
        self._cycles, self._moves_left = cycles, 0

    def run(self, annealing: Annealing, anneal: Callable[[int], object], moves: int) -> None:
        """Make that many moves by calling ``anneal(count)``, and reheat whenever a cycle ends."""
        while moves:
            if not self._moves_left:
                self._moves_left, hot, cold = next(self._cycles)
                factor = geometric(1, cold / hot, 1 / self._moves_left) if hot else 1
                annealing.temperature[0], annealing.cooling_factor[0] = hot, factor
            count = min(moves, self._moves_left)
            anneal(count)
            moves, self._moves_left = moves - count, self._moves_left - count
