"""The search as ``vns`` sees it: resumable, with a plan and a bound at any time."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.solvers.discrete.annealer import SequenceAnnealer
from pipeline.problems.bap.solvers.discrete.arrays import DiscreteArrays
from pipeline.problems.bap.solvers.discrete.estimates import last_starts
from pipeline.problems.bap.solvers.discrete.relaxation import BerthRelaxation
from pipeline.problems.bap.solvers.discrete.subproblems import SubproblemSearch
from pipeline.toolkit.solving.slices import Progress

# A longer first cycle gives the relaxation better first prices, but later.
_FIRST_CYCLE, _GROWTH, _LAST_GROWING_CYCLE = 500, 1.5, 20  # Moves a vessel.
_HOT, _COLD = 0.3, 0.015
# Rounds, and the first and last step. Large steps move the prices far, and small ones settle them.
_FIRST_ASCENT, _LATER_ASCENT = (40, 0.017, 0.0002), (8, 0.002, 0.00005)
_CORE_A_VESSEL = 100  # Stays that subproblems choose from. More can hold better plans, but slow.
# Subproblems between two ascents. Few at first, since an easy week then lacks only its proof.
_FIRST_SUBPROBLEMS, _MOST_SUBPROBLEMS = 8, 60


def applies_to(instance: BapInstance) -> bool:
    discrete = all(quay.berths for quay in instance.quays)
    return discrete and all(vessel.handling is not None for vessel in instance.vessels)


class SequenceSearch:
    """``bound`` is infinite once it is proved that no plan exists."""

    def __init__(self, instance: BapInstance, seed: int, relaxes: bool = True) -> None:
        self._arrays = DiscreteArrays(instance)
        self._annealer = SequenceAnnealer(self._arrays, seed)
        self._relaxation: BerthRelaxation | None = None
        self._bound_alone = float(self._arrays.costs_alone.min(axis=1).sum())
        self._iterations = self._worked = 0
        self._steps = self._work(relaxes)
        if self.bound < math.inf:
            self._annealer.start_by_arrival()

    @property
    def bound(self) -> float:
        return max(self._bound_alone, self._relaxation.bound if self._relaxation else 0)

    def advance(self, iterations: int) -> Progress:
        end = self._iterations + iterations
        while self._worked < end and not self._is_finished():
            self._iterations = self._worked + 1  # A step is done in the first of its iterations.
            self._worked += next(self._steps)
        if not self._is_finished():
            self._iterations = end
        cost = self._annealer.best_cost
        objective = cost if cost < math.inf else None
        return Progress(self._iterations, self._annealer.moves, objective, self._is_finished())

    def plan(self) -> BapPlan | None:
        found = self._annealer.best_cost < math.inf
        return self._arrays.plan_of(self._annealer.best.stays) if found else None

    def offer(self, plan: BapPlan) -> None:
        """Go on from a valid plan."""
        self._annealer.start_from(self._arrays.stays_of(plan))

    def _is_finished(self) -> bool:
        return self._annealer.best_cost <= self.bound * (1 + 1e-9)

    def _work(self, relaxes: bool) -> Iterator[int]:
        """Anneal until a relaxation can be built, which needs a valid plan. Then let it guide."""
        arrays, annealer = self._arrays, self._annealer
        for cycle in count():
            moves = _FIRST_CYCLE * _GROWTH ** min(cycle, _LAST_GROWING_CYCLE)
            yield from annealer.cool(moves, _HOT, _COLD)
            if relaxes and annealer.best_cost < math.inf:
                last = last_starts(arrays, annealer.best.stays)
                if last is not None:
                    self._relaxation = BerthRelaxation(arrays, annealer, last)
                    yield from self._follow_prices(self._relaxation)

    def _follow_prices(self, relaxation: BerthRelaxation) -> Iterator[int]:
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
