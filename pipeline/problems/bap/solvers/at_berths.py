"""``vns`` at discrete berths with handling times, where it searches the berths' sequences."""

import math

from pipeline.model.plan import Plan
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.solvers.construction import Construction
from pipeline.problems.bap.solvers.discrete import SequenceSearch
from pipeline.problems.bap.solvers.params import Params
from pipeline.problems.bap.solvers.plan_rows import plan_of


class SearchAtBerths(SequenceSearch):
    """A given plan is mended as at any quay, and then stands until a cheaper one is found."""

    def __init__(
        self, instance: BapInstance, seed: int, params: Params, start: Plan | None
    ) -> None:
        super().__init__(instance, seed, params.relaxation)
        self._instance, self._start = instance, start
        self._mended: tuple[BapPlan, float] | None = None
        if start is not None and self.bound < math.inf:
            plan, cost = self._first_come()
            if len(plan.vessels) == len(instance.vessels):
                self._mended = plan, cost
                self.offer(plan)

    def plan(self) -> BapPlan | None:
        if self._mended and math.isclose(self._mended[1], self.advance(0).objective or 0):
            return self._mended[0]
        return super().plan()

    def closest(self) -> BapPlan:
        """A plan that may lack vessels."""
        return self._first_come()[0]

    def _first_come(self) -> tuple[BapPlan, float]:
        construction = Construction(self._instance, seed=0)
        construction.build(self._start)
        stays = construction.working.stays
        return plan_of(self._instance, stays), math.fsum(stays.rows["cost"])
