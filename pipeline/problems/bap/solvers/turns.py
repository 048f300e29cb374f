"""At discrete berths with handling times, two searches take turns and share the best plan."""

import math

from pipeline.model.plan import Plan
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.solvers.discrete import SequenceSearch
from pipeline.problems.bap.solvers.params import Params
from pipeline.problems.bap.solvers.ruin_and_recreate import RuinAndRecreate
from pipeline.solving.slices import Progress

# Iterations. The search over sequences is far stronger here, so ruin and recreate gets few.
_SEQUENCE_TURN, _GENERAL_TURN = 20_000, 200


class SearchInTurns:
    """Ruin and recreate is set up only when it is first needed, since most weeks end before."""

    def __init__(
        self, instance: BapInstance, seed: int, params: Params, start: Plan | None
    ) -> None:
        self._instance, self._seed, self._params = instance, seed, params
        self._sequences = SequenceSearch(instance, seed, params.relaxation)
        self._general: RuinAndRecreate | None = None
        # Handing a plan over takes longer with more vessels and berths.
        size = len(instance.vessels) * sum(len(quay.berths) for quay in instance.quays)
        self._turn, self._iterations = max(_SEQUENCE_TURN, size), 0
        # The given plan, once mended, stands until a cheaper one is found.
        self._mended: BapPlan | None = None
        self._mended_cost: float | None = None
        if start is not None and self.bound < math.inf:
            general = self._general_from(start)
            self._mended, self._mended_cost = general.plan(), general.advance(0).objective
            self._offer_if_better(general)

    @property
    def bound(self) -> float:
        return self._sequences.bound

    def advance(self, iterations: int) -> Progress:
        end = self._iterations + iterations
        while self._iterations < end and not (before := self._sequences.advance(0)).finished:
            done = self._iterations % (self._turn + _GENERAL_TURN)
            if done < self._turn:
                count = min(end - self._iterations, self._turn - done)
                self._iterations += self._sequences.advance(count).iterations - before.iterations
                continue
            if done == self._turn or self._general is None:
                self._general = self._general_from(self._sequences.plan())
            count = min(end - self._iterations, self._turn + _GENERAL_TURN - done)
            self._general.advance(count)
            self._iterations += count
            if done + count == self._turn + _GENERAL_TURN:
                self._offer_if_better(self._general)
        return self._sequences.advance(0)._replace(iterations=self._iterations)

    def plan(self) -> BapPlan | None:
        improved = _is_cheaper(self._sequences.advance(0).objective, self._mended_cost)
        return self._sequences.plan() if improved else self._mended

    def closest(self) -> BapPlan:
        return (self._general or self._general_from(None)).closest()

    def _general_from(self, plan: Plan | None) -> RuinAndRecreate:
        """Without a plan to hand over, it goes on where it was."""
        if self._general is None:
            self._general = RuinAndRecreate(self._instance, self._seed, self._params, plan)
        elif plan is not None:
            self._general.start_from(plan)
        return self._general

    def _offer_if_better(self, general: RuinAndRecreate) -> None:
        if _is_cheaper(general.advance(0).objective, self._sequences.advance(0).objective):
            self._sequences.offer(general.closest())


def _is_cheaper(cost: float | None, other: float | None) -> bool:
    """None stands for no plan."""
    return cost is not None and (other is None or (cost < other and not math.isclose(cost, other)))
