"""The search as ``vns`` sees it: resumable, with a plan and a bound at any time."""

import math
from collections.abc import Iterator

from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.solvers.discrete.annealer import SequenceAnnealer
from pipeline.problems.bap.solvers.discrete.arrays import DiscreteArrays
from .tune import P
from .estimates import last_starts
from .relaxation import BerthRelaxation
from .replanner import SubproblemSearch
from pipeline.solving.slices import Progress, compile_once


def applies_to(instance: BapInstance) -> bool:
    discrete = all(quay.berths for quay in instance.quays)
    return discrete and all(vessel.handling is not None for vessel in instance.vessels)


class SequenceSearch:
    """``bound`` is infinite once it is proved that no plan exists."""

    def __init__(self, instance: BapInstance, seed: int) -> None:
        self._arrays = DiscreteArrays(instance)
        self._annealer = SequenceAnnealer(self._arrays, seed)
        self._relaxation = None
        self._bound_alone = float(self._arrays.costs_alone.min(axis=1).sum())
        self._iterations = self._worked = 0
        self._steps = self._work()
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

    def _work(self) -> Iterator[int]:
        arrays, annealer = self._arrays, self._annealer
        moves = P("M0",500.0)
        while True:
            yield from annealer.cool(moves, 0.3, 0.015)
            moves *= 1.5
            if annealer.best_cost < math.inf and (last := last_starts(arrays, annealer.best.stays)) is not None:
                break
        self._relaxation = relaxation = BerthRelaxation(arrays, annealer, last)
        yield from relaxation.list_stays()
        yield from relaxation.raise_bound(P("RO",40), P("S0",.017), P("S1",.0002))
        sub = SubproblemSearch(arrays, annealer, relaxation)
        while True:
            yield from relaxation.choose_core(P("K3",200))
            if P("V",0): print("bound",relaxation._proved,annealer.best_cost,self._worked,relaxation._all.end[-1],annealer.scale)
            if P("GUIDE",1):
                import numpy as np
                c=relaxation.core; w=np.zeros(arrays.week.options.shape,bool)
                w[c.stays["vessel"][:c.end[-1]],np.repeat(np.arange(len(c.end)),c.end-c.first)]=True
                w[np.arange(len(w)),annealer.best.stays["berth"]]=True
                annealer.try_berths(w)
            yield from sub.replan(P("N",60))
            yield from relaxation.raise_bound(P("RO2",8), P("S2",.002), P("S3",.00005))


def warm_up() -> None:
    vessels = [{"name": name, "arrival": 0, "handling": 2} for name in "AB"]
    quays = [{"name": "Quay", "berths": [{"name": "Berth"}]}]
    instance = BapInstance.model_validate({"quays": quays, "vessels": vessels})
    compile_once("bap", lambda: _exercise(instance))


def _exercise(instance):
    s=SequenceSearch(instance, 0)
    from itertools import islice
    for _ in s._annealer.cool(1,1,1): pass
    r=BerthRelaxation(s._arrays,s._annealer,last_starts(s._arrays,s._annealer.best.stays))
    list(r.list_stays()); list(r.raise_bound(1,1,1)); u=SubproblemSearch(s._arrays,s._annealer,r); list(u.replan(1))
    import numpy as np
    from kernels.bap.discrete.prices import new_pricing
    list(u._coordinate(new_pricing(np.arange(2),r.prices,r.prices),1))
