"""Crane plans with a low mean or percentile of the makespan when durations vary."""

import math
from collections.abc import Iterator
from itertools import count
from statistics import NormalDist
from typing import Literal

import numpy as np
from pydantic import Field

from kernels.common.annealing import CoolingCycle
from kernels.common.arrays import Floats
from kernels.common.racing import new_race
from kernels.qcsp.replay import TaskSequence
from kernels.qcsp.robust import (
    ANY_ORDER,
    TYPICAL_MAKESPAN,
    adopt_trial,
    anneal,
    new_state,
    set_one_way_keys,
)
from pipeline.problems.qcsp.arrays import order_by_bay
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.numbering import plan_of
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.qcsp.replay.simulation import CraneReplay
from pipeline.problems.qcsp.solvers import vns
from pipeline.problems.qcsp.solvers.searching import toy_vessel
from pipeline.toolkit.solving.robust import RobustParams, RobustSearch, blocks_for, robust_solver
from pipeline.toolkit.solving.sampling import Sampler

# Temperatures and noise are in standard deviations of the first plan's makespan. One-way cycles
# are long and hot, to find new assignments. The others are short and cool, to refine the best.
_ONE_WAY = CoolingCycle(moves=300, hot=0.3, cold=0.02)
_ANY_ORDER = CoolingCycle(moves=45, hot=0.03, cold=0.005)
_NOISE_OF_A_BLOCK = 0.1  # More rejects fewer good trials early, and replays more poor ones.
_LEAST_DEVIATION, _LEAST_MEAN = TYPICAL_MAKESPAN / 1000, 1e-12  # Neither may be 0.
_UNSEEN_PER_SEEN = 2  # Samples that confirm the gain. More are surer, but delay the start.
# Moves × tasks in an iteration, which then lasts as long as one of vns. Fewer tasks are no quicker.
_TASKS_AN_ITERATION, _LEAST_TASKS = 50_000, 100
# The percentiles to average, as shares of the way to 0 or 100. Wider is steadier, but biased.
_AROUND = np.linspace(-0.5, 0.5, 11)


class Params(RobustParams):
    measure: Literal["percentile", "mean"] = "percentile"
    percentile: float = Field(90, ge=1, le=99.9)

    @property
    def deviations(self) -> float:
        """Return how many standard deviations above the mean the measure lies."""
        # To take the makespan as normal is far steadier than ranking samples.
        return 0.0 if self.measure == "mean" else NormalDist().inv_cdf(self.percentile / 100)

    def risk(self, makespans: Floats) -> float:
        """Return the measure for the final comparison, which assumes no distribution."""
        if self.measure == "mean":
            return float(makespans.mean())
        around = _AROUND * min(self.percentile, 100 - self.percentile)
        return float(np.percentile(makespans, self.percentile + around).mean())


class RobustCraneSearch(RobustSearch):
    def __init__(
        self, instance: QcspInstance, plan: QcspPlan, sampler: Sampler, params: Params, seed: int
    ) -> None:
        super().__init__()
        tasks = len(instance.tasks)
        self.moves_per_iteration = _TASKS_AN_ITERATION / max(tasks, _LEAST_TASKS)
        self._params, self._replay = params, CraneReplay(instance)
        first = self._replay.sequence_of(plan)
        blocks = blocks_for(params, tasks)
        drawn = sampler.stratified((1 + _UNSEEN_PER_SEEN) * blocks, seed)
        seen, self._unseen = np.split(drawn, [blocks])
        makespans = self._unseen_makespans(first)
        self._first_risk = params.risk(makespans)
        scale = TYPICAL_MAKESPAN / max(makespans.mean(), _LEAST_MEAN)
        self._deviation = max(makespans.std() * scale, _LEAST_DEVIATION)
        self.race = new_race(blocks, _NOISE_OF_A_BLOCK * self._deviation, seed)
        vessel = self._replay.vessel
        vessel = vessel._replace(ready=vessel.ready * scale, travel_time=vessel.travel_time * scale)
        by_bay = order_by_bay(instance)
        self._state = new_state(vessel, by_bay, seen * scale, params.deviations, self.race)
        self._direction = ANY_ORDER
        self._begin_at(first)

    def cycles(self) -> Iterator[CoolingCycle]:
        """Search the one-way plans of each direction, and let cranes turn back in between."""
        unit, best = self._deviation, self._state.best
        for cycle in count():
            for direction in (1, -1):
                self._direction = ANY_ORDER
                self._begin_at(best)
                yield _ANY_ORDER.scaled(cycle, len(best.order), unit)
                if self._begin_one_way(direction):
                    self._direction = direction
                    yield _ONE_WAY.scaled(cycle, len(best.order), unit)

    def anneal(self, moves: int) -> None:
        anneal(self._state, self._direction, moves)

    def plan(self) -> QcspPlan | None:
        """Return the best plan, if samples that the search never saw confirm its gain."""
        if self._params.risk(self._unseen_makespans(self._state.best)) >= self._first_risk:
            return None
        self._replay.follow(self._state.best)
        return self._replay.schedule(self._replay.vessel.duration)

    def _begin_at(self, sequence: TaskSequence) -> bool:
        self._state.trial.order[:], self._state.trial.crane[:] = sequence
        return adopt_trial(self._state, math.inf)

    def _begin_one_way(self, direction: int) -> bool:
        """Begin at the best assignment, or if that breaks precedence, with no bay shared."""
        vessel, tables, best = self._state.vessel, self._state.tables, self._state.best.crane
        first_of_bay = tables.by_bay[np.searchsorted(vessel.bay[tables.by_bay], vessel.bay)]
        for crane in (best, best[first_of_bay].clip(vessel.first_crane, vessel.last_crane)):
            set_one_way_keys(vessel, tables, crane, direction)
            if self._begin_at(TaskSequence(np.argsort(tables.key), crane)):
                return True
        return False

    def _unseen_makespans(self, sequence: TaskSequence) -> Floats:
        self._replay.follow(sequence)
        return np.concatenate([self._replay.makespans(block) for block in self._unseen])


def _toy() -> tuple[QcspInstance, QcspPlan]:
    """Return a vessel and a plan to compile on. Only the plan's cranes and order count."""
    toy = toy_vessel()
    count = len(toy.tasks)
    return toy, plan_of(toy, [0] * count, [0.0] * count, [0.0] * count)


SOLVER = robust_solver(vns.SOLVER, Params, RobustCraneSearch, _toy)
