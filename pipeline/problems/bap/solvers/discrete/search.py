"""The search as ``vns`` sees it: resumable, with a plan and a bound at any time."""

import math
from collections.abc import Iterator

from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.solvers.discrete.annealer import SequenceAnnealer
from pipeline.problems.bap.solvers.discrete.arrays import DiscreteArrays
from pipeline.solving.slices import Progress, compile_once


def applies_to(instance: BapInstance) -> bool:
    discrete = all(quay.berths for quay in instance.quays)
    return discrete and all(vessel.handling is not None for vessel in instance.vessels)


class SequenceSearch:
    """``bound`` is infinite once it is proved that no plan exists."""

    def __init__(self, instance: BapInstance, seed: int) -> None:
        self._arrays = DiscreteArrays(instance)
        self._annealer = SequenceAnnealer(self._arrays, seed)
        self.bound = float(self._arrays.costs_alone.min(axis=1).sum())
        self._iterations = self._worked = 0
        self._steps = self._work()
        if self.bound < math.inf:
            self._annealer.start_by_arrival()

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

    def _work(self) -> Iterator[int]:
        moves = 300.0
        while True:
            yield from self._annealer.cool(moves, 0.3, 0.015)
            moves *= 1.5


def warm_up() -> None:
    vessels = [{"name": name, "arrival": 0, "handling": 2} for name in "AB"]
    quays = [{"name": "Quay", "berths": [{"name": "Berth"}]}]
    instance = BapInstance.model_validate({"quays": quays, "vessels": vessels})
    compile_once("bap", lambda: SequenceSearch(instance, 0).advance(1000))
