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
from kernels.common.lanes import LANES
from kernels.common.racing import Race, new_race
from kernels.qcsp.replay import Sequence, Vessel, Waits, new_waits
from kernels.qcsp.robust.moves import FREE, Choices, set_sweep_keys
from kernels.qcsp.robust.search import TYPICAL_MAKESPAN, Plans, Samples, adopt_trial, anneal
from pipeline.problems.qcsp.instance import Crane, QcspInstance, Task
from pipeline.problems.qcsp.plan import CraneTask, QcspPlan
from pipeline.problems.qcsp.replay.simulation import CraneReplay
from pipeline.problems.qcsp.solvers import vns
from pipeline.problems.qcsp.solvers.converter import VesselConverter
from pipeline.solving.robust import RobustParams, RobustSearch, blocks_for, robust_solver
from pipeline.solving.sampling import Sampler

# Temperatures and noise are in standard deviations of the first plan's makespan.
_SWEEP = CoolingCycle(moves=300, hot=0.3, cold=0.02)
_POLISH = CoolingCycle(moves=45, hot=0.03, cold=0.005)
_NOISE_OF_A_BLOCK = 0.1


class Params(RobustParams):
    measure: Literal["percentile", "mean"] = "percentile"
    percentile: float = Field(90, ge=1, le=99.9)

    @property
    def deviations(self) -> float:
        """The search takes the makespan as normal, which is far steadier than ranking samples."""
        return 0.0 if self.measure == "mean" else NormalDist().inv_cdf(self.percentile / 100)

    def risk(self, makespans: Floats) -> float:
        """The last word assumes no shape. Averaging neighbouring percentiles steadies it."""
        if self.measure == "mean":
            return float(makespans.mean())
        around = np.linspace(-0.5, 0.5, 11) * min(self.percentile, 100 - self.percentile)
        return float(np.percentile(makespans, self.percentile + around).mean())


class RobustCraneSearch(RobustSearch):
    def __init__(
        self, instance: QcspInstance, plan: QcspPlan, sampler: Sampler, params: Params, seed: int
    ) -> None:
        super().__init__()
        tasks, cranes = len(instance.tasks), len(instance.cranes)
        self.moves_per_iteration = 50_000 / max(tasks, 100)
        self._params, self._replay = params, CraneReplay(instance)
        first = self._replay.sequence_of(plan)
        blocks = blocks_for(params, tasks)
        seen, self._unseen = np.split(sampler.stratified(3 * blocks, seed), [blocks])
        makespans = self._unseen_makespans(first)
        self._first_risk = params.risk(makespans)
        scale = TYPICAL_MAKESPAN / max(makespans.mean(), 1e-12)
        self._deviation = max(makespans.std() * scale, TYPICAL_MAKESPAN / 1000)
        self.race = new_race(blocks, _NOISE_OF_A_BLOCK * self._deviation, seed)
        vessel = self._replay.vessel
        self._vessel = vessel._replace(
            crane_ready=vessel.crane_ready * scale, travel_time=vessel.travel_time * scale
        )
        self._waits = new_waits(vessel)
        self._samples = Samples(
            durations=(seen * scale).astype(np.float32),
            deviations=params.deviations,
            finish=np.zeros((tasks + 1, LANES), np.float32),
            load=np.zeros((cranes, LANES), np.float32),
            trial_load=np.zeros((cranes, LANES), np.float32),
        )
        self._choices = _choices_of(instance)
        current, trial, best = (Sequence(first.order.copy(), first.crane.copy()) for _ in range(3))
        self._plans = Plans(current, trial, best, by_rank=np.argsort(self._choices.rank))
        self._direction = FREE
        self._begin_at(first)

    def cycles(self) -> Iterator[CoolingCycle]:
        """Search the one-way plans of each direction, and let cranes turn back in between."""
        unit, best = self._deviation, self._plans.best
        for cycle in count():
            for direction in (1, -1):
                self._direction = FREE
                self._begin_at(best)
                yield _POLISH.scaled(cycle, len(best.order), unit)
                if self._begin_sweep(direction):
                    self._direction = direction
                    yield _SWEEP.scaled(cycle, len(best.order), unit)

    def anneal(self, moves: int) -> None:
        anneal(*self._state(), self._direction, moves)

    def plan(self) -> QcspPlan | None:
        """Samples that the search never saw must confirm the gain."""
        if self._params.risk(self._unseen_makespans(self._plans.best)) >= self._first_risk:
            return None
        self._replay.follow(self._plans.best)
        return self._replay.schedule(self._replay.planned_durations)

    def _state(self) -> tuple[Vessel, Choices, Samples, Plans, Waits, Race]:
        return self._vessel, self._choices, self._samples, self._plans, self._waits, self.race

    def _begin_at(self, sequence: Sequence) -> bool:
        self._plans.trial.order[:], self._plans.trial.crane[:] = sequence
        return adopt_trial(*self._state(), math.inf)

    def _begin_sweep(self, direction: int) -> bool:
        """From the best assignment, or if that breaks precedence, with no bay shared."""
        choices, by_rank, bay = self._choices, self._plans.by_rank, self._vessel.bay
        best = self._plans.best.crane
        first_of_bay = by_rank[np.searchsorted(bay[by_rank], bay)]
        for crane in (best, best[first_of_bay].clip(choices.first_crane, choices.last_crane)):
            set_sweep_keys(self._vessel, choices, crane, direction)
            if self._begin_at(Sequence(np.argsort(choices.sweep_key), crane)):
                return True
        return False

    def _unseen_makespans(self, sequence: Sequence) -> Floats:
        self._replay.follow(sequence)
        return np.concatenate([self._replay.makespans(block) for block in self._unseen])


def _choices_of(instance: QcspInstance) -> Choices:
    arrays, tasks, cranes = VesselConverter(instance), len(instance.tasks), len(instance.cranes)
    rank = np.argsort(arrays.given_place)
    return Choices(
        first_crane=arrays.vessel.first_crane[rank].astype(np.int64),
        last_crane=arrays.vessel.last_crane[rank].astype(np.int64),
        rank=rank,
        work=np.zeros((cranes, tasks), np.int64),
        work_count=np.zeros(cranes, np.int64),
        moved=np.zeros(tasks, np.int64),
        sweep_key=np.zeros(tasks, np.int64),
    )


def _toy() -> tuple[QcspInstance, QcspPlan]:
    toy = QcspInstance(
        travel_time=1,
        safety_margin=0,
        cranes=(Crane(name="crane", bay=1),),
        tasks=(Task(name="task", bay=1, duration=1),),
    )
    plan = QcspPlan(tasks=(CraneTask(task="task", crane="crane", start=0),))
    return toy, plan


SOLVER = robust_solver(vns.SOLVER, Params, RobustCraneSearch, _toy)
