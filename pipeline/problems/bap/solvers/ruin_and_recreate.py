"""The search that serves every quay, and its cycles of cooling."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from kernels.bap.best_plan import make_best, meets_bound, new_best, recombine
from kernels.bap.port import Port
from kernels.bap.recreate import MOVE
from kernels.bap.vns import CONTROL, QuaySearchState, iterate
from kernels.common.annealing import CoolingCycle, CoolingSchedule, new_annealing
from pipeline.model.plan import Plan
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.solvers.construction import Construction
from pipeline.problems.bap.solvers.cost_scales import finest_price, penalty_for_no_stay
from pipeline.problems.bap.solvers.params import Params
from pipeline.problems.bap.solvers.plan_rows import plan_of
from pipeline.toolkit.solving.contract import MovePrices
from pipeline.toolkit.solving.slices import Progress

_MOVES_AN_ITERATION = 4
# Cycles grow, since long ones search deeper. Faster growth wastes more of a budget's last cycle.
_GROWTH, _LAST_GROWING_CYCLE = 1.3, 40
# Temperatures, times the mean excess. Between the two, the order and the places of vessels settle.
_HOT, _SETTLED = 2.0, 0.2
_HOT_SHARE = 0.75  # Of a cycle's moves. The rest cools further, and settles metres and cranes.
_COLD, _LEAST_COOLING = 0.5, 3  # Times the finest price; and a factor, should that be warmer.
# The opening cycle is short and cool, so that a small budget or a given plan gains at once.
_OPENING_SHARE, _OPENING_HEAT = 0.15, 0.05
# How much more often a vessel of mean excess is drawn than one of none, and how that grows.
_FOCUS, _FOCUS_POWER = 8, 0.7
_LEAST_FREE = 0.03  # The share of free moves. Tiny weeks get more, since only those can use them.
_TIE = 1e-4  # Of the finest price: the noise that breaks ties.


def new_state(port: Port, params: Params, seed: int) -> QuaySearchState:
    control, move = np.zeros(1, CONTROL), np.zeros(1, MOVE)
    for name in params.model_dump().keys() & (CONTROL.names or ()):
        control[name] = getattr(params, name)
    control["free"] = max(_LEAST_FREE, 2 / len(port.vessels) ** 1.5)
    move["penalty"], move["noise"] = penalty_for_no_stay(port), _TIE * finest_price(port)
    return QuaySearchState(control, move, new_annealing(seed + 1))


class RuinAndRecreate:
    """A vessel's *excess* is what it costs above its least cost at an empty quay."""

    def __init__(
        self,
        instance: BapInstance,
        seed: int,
        params: Params,
        start: Plan | None,
        moves: MovePrices | None = None,
    ) -> None:
        self._built, self._params = Construction(instance, seed, moves), params
        self.bound, vessels = self._built.bound, len(instance.vessels)
        self._best = new_best(vessels, self._built.work_steps, self.bound)
        self._focus, self._finest = np.arange(vessels), finest_price(self._built.port)
        self._state = new_state(self._built.port, params, seed)
        self._schedule = CoolingSchedule(self._cycles())
        if self.bound < math.inf:
            self._built.build(start)
            make_best(self._built.working, self._best)

    def advance(self, iterations: int) -> Progress:
        if not self._is_finished():
            moves = iterations * _MOVES_AN_ITERATION
            self._schedule.run(self._state.annealing, self._anneal, moves)
        score = self._best.score[0]
        has_plan = self.bound < math.inf and not score["best_left_out"]
        return Progress(
            iterations=math.ceil(self._state.control["moves"][0] / _MOVES_AN_ITERATION),
            evaluations=int(self._built.trial.tally["evaluations"][0]),
            objective=float(score["best_cost"]) if has_plan else None,
            finished=self._is_finished(),
        )

    def plan(self) -> BapPlan | None:
        return None if self.advance(0).objective is None else self.closest()

    def closest(self) -> BapPlan:
        """The best plan, which may lack vessels."""
        return plan_of(self._built.instance, self._best.stays)

    def _is_finished(self) -> bool:
        return self.bound == math.inf or bool(meets_bound(self._best.score[0]))

    def _anneal(self, moves: int) -> None:
        built = self._built
        arrays = built.port, built.working, built.trial, built.space
        iterate(*arrays, self._best, self._state, self._focus, moves)

    def _cycles(self) -> Iterator[CoolingCycle]:
        moves, heat = self._params.first_cycle * len(self._best.differs), self._params.heat
        yield from self._cycle(_OPENING_SHARE * moves, _OPENING_HEAT * heat)
        for number in count():
            yield from self._cycle(moves * _GROWTH ** min(number, _LAST_GROWING_CYCLE), heat)

    def _cycle(self, moves: float, heat: float) -> Iterator[CoolingCycle]:
        """Cool in two stages. Then both plans become the best that they can make together."""
        stays, built = self._best.stays.rows, self._built
        excesses = np.maximum(0, stays["cost"] - built.port.vessels["least_cost"])
        excesses[~stays["placed"]] = 0
        mean, everyone = max(self._finest, math.fsum(excesses) / len(stays)), np.arange(len(stays))
        hot, settled = _HOT * heat * mean, _SETTLED * heat * mean
        if self._params.focuses:
            draws = 1 + _FOCUS * (excesses / mean) ** _FOCUS_POWER
            self._focus = np.repeat(everyone, draws.astype(np.int64))
        yield CoolingCycle(math.ceil(_HOT_SHARE * moves), hot, settled)
        self._focus, cold = everyone, min(settled / _LEAST_COOLING, _COLD * self._finest)
        yield CoolingCycle(math.ceil((1 - _HOT_SHARE) * moves), settled, cold)
        if self._params.recombines and not self._is_finished():
            penalty = float(self._state.move["penalty"][0])
            recombine(built.working, self._best, built.space.near.found, penalty)
