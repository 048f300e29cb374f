"""The search of ``vns`` for discrete berths whose vessels all have handling times."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from kernels.bap.discrete.candidates import FREE, new_candidates, restrict
from kernels.bap.discrete.relaxation import coordinate, new_dual, read_paths
from pipeline.model.plan import Plan
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.solvers.construction import Construction
from pipeline.problems.bap.solvers.discrete.annealer import SequenceAnnealer
from pipeline.problems.bap.solvers.discrete.arrays import DiscreteArrays
from pipeline.problems.bap.solvers.discrete.relaxation import BerthRelaxation, last_starts_for
from pipeline.problems.bap.solvers.discrete.subproblems import SubproblemSearch
from pipeline.problems.bap.solvers.port_arrays import plan_of
from pipeline.toolkit.solving.slices import SearchState, compile_once

# A longer first cycle gives the relaxation better first multipliers, but later.
_FIRST_CYCLE, _GROWTH, _LAST_GROWING_CYCLE = 500, 1.5, 20  # Moves a vessel.
_HOT, _COLD = 0.3, 0.015
# Rounds, and the first and last step. Large steps move multipliers far, small ones settle them.
_FIRST_ASCENT, _LATER_ASCENT = (40, 0.017, 0.0002), (8, 0.002, 0.00005)
_CORE_A_VESSEL = 100  # Stays that subproblems choose from. More can hold better plans, but slow.
# Subproblems between two ascents. Few at first, since an easy week then lacks only its proof.
_FIRST_SUBPROBLEMS, _MOST_SUBPROBLEMS = 8, 60


def applies_to(instance: BapInstance) -> bool:
    discrete = all(quay.berths for quay in instance.quays)
    return discrete and all(vessel.handling is not None for vessel in instance.vessels)


class SequenceSearch:
    """A resumable search of the berths' sequences, with a plan and a bound at any time.

    A given plan is mended as at any quay, and then stands until a cheaper one is found. ``bound``
    is infinite once it is proved that no plan exists.
    """

    def __init__(self, instance: BapInstance, seed: int, relaxes: bool, start: Plan | None) -> None:
        self._instance, self._start = instance, start
        self._mended: tuple[BapPlan, float] | None = None
        self._arrays = DiscreteArrays(instance)
        self._annealer = SequenceAnnealer(self._arrays, seed)
        self._relaxation: BerthRelaxation | None = None
        self._bound_alone = float(self._arrays.costs_alone.min(axis=1).sum())
        self._iterations = self._worked = 0
        self._steps = self._work(relaxes)
        if self.bound < math.inf:
            self._annealer.start_by_arrival()
            if start is not None:
                self._mend_given_plan()

    @property
    def bound(self) -> float:
        return max(self._bound_alone, self._relaxation.bound if self._relaxation else 0)

    def advance(self, iterations: int) -> SearchState:
        end = self._iterations + iterations
        while self._worked < end and not self._is_finished():
            self._iterations = self._worked + 1  # A step is done in the first of its iterations.
            self._worked += next(self._steps)
        if not self._is_finished():
            self._iterations = end
        cost = self._annealer.best_cost
        objective = cost if cost < math.inf else None
        return SearchState(
            self._iterations, self._annealer.move_count, objective, self._is_finished()
        )

    def plan(self) -> BapPlan | None:
        cost = self._annealer.best_cost
        if self._mended and math.isclose(self._mended[1], cost if cost < math.inf else 0):
            return self._mended[0]
        return self._arrays.plan_of(self._annealer.best.stays) if cost < math.inf else None

    def closest(self) -> BapPlan:
        """Return a plan that may lack vessels."""
        return self._first_come()[0]

    def _mend_given_plan(self) -> None:
        plan, cost = self._first_come()
        if len(plan.vessels) == len(self._instance.vessels):
            self._mended = plan, cost
            self._annealer.start_from(self._arrays.stays_of(plan))

    def _first_come(self) -> tuple[BapPlan, float]:
        construction = Construction(self._instance, seed=0)
        construction.build(self._start)
        stays = construction.working.stays
        return plan_of(self._instance, stays), math.fsum(stays.rows["cost"])

    def _is_finished(self) -> bool:
        return self._annealer.best_cost <= self.bound * (1 + 1e-9)

    def _work(self, relaxes: bool) -> Iterator[int]:
        """Anneal until a relaxation can be built, which needs a valid plan. Then let it guide."""
        arrays, annealer = self._arrays, self._annealer
        for cycle in count():
            moves_a_vessel = _FIRST_CYCLE * _GROWTH ** min(cycle, _LAST_GROWING_CYCLE)
            yield from annealer.cool(moves_a_vessel, _HOT, _COLD)
            if relaxes and annealer.best_cost < math.inf:
                last = last_starts_for(arrays, annealer.best.stays)
                if last is not None:
                    self._relaxation = BerthRelaxation(arrays, annealer, last)
                    yield from self._follow_multipliers(self._relaxation)

    def _follow_multipliers(self, relaxation: BerthRelaxation) -> Iterator[int]:
        annealer = self._annealer
        yield from relaxation.list_stays()
        yield from relaxation.raise_bound(*_FIRST_ASCENT)
        subproblems = SubproblemSearch(self._arrays, annealer, relaxation)
        for turn in count(1):
            yield from relaxation.choose_core(_CORE_A_VESSEL)
            promising = relaxation.core_berths()
            promising[np.arange(len(promising)), annealer.best.stays["berth"]] = True
            annealer.try_berths(promising)
            yield from subproblems.improve(min(turn * _FIRST_SUBPROBLEMS, _MOST_SUBPROBLEMS))
            yield from relaxation.raise_bound(*_LATER_ASCENT)


def warm_up() -> None:
    compile_once("bap", _call_every_kernel)


def _call_every_kernel() -> None:
    # A small search would not reach them all, since it ends as soon as it has proved its plan.
    vessels = [{"name": "Vessel", "arrival": 0, "handling": 2}]
    quays = [{"name": "Quay", "berths": [{"name": "Berth"}]}]
    arrays = DiscreteArrays(BapInstance.model_validate({"quays": quays, "vessels": vessels}))
    annealer, first = SequenceAnnealer(arrays, seed=0), np.zeros(1, np.int64)
    annealer.start_by_arrival()
    relaxation = BerthRelaxation(arrays, annealer, last_starts=first)
    for steps in (annealer.cool(1, 1, 1), relaxation.list_stays(), relaxation.raise_bound(1, 1, 1)):
        sum(steps)
    stays, dual = new_candidates(2, 1, 1), new_dual(first, np.ones(1), np.ones(1))
    restrict(arrays.week, annealer.plan, np.full(1, FREE), relaxation.core, stays)
    coordinate(stays, dual, relaxation.paths, first, 1.0, 1, 0, annealer.rng)
    read_paths(stays, dual, relaxation.paths, annealer.best.stays)
