"""The default berth search, which takes turns with the work on its bound."""

import math
from dataclasses import replace

import numpy as np
from pydantic import Field

from kernels.common.rng import new_rng
from kernels.tbap.first_come import end_needless_waits, first_come
from kernels.tbap.trial import new_trial
from kernels.tbap.vns import COLD, CYCLE, HOT, ROUND, Search, iterate
from kernels.tbap.week import Week
from pipeline.model.fields import Count, Number, Record
from pipeline.problems.tbap.checker import check
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.problems.tbap.solvers.bound import Bound
from pipeline.problems.tbap.solvers.layout import Layout
from pipeline.problems.tbap.solvers.searching import BerthSearch, on_layout, warm_up
from pipeline.solving.contract import Outcome, Request, Solver
from pipeline.solving.slices import Progress

_ITERATIONS_A_TURN = 250
# With more vessels than this, a round reaches few of them, and the weights must wait for them.
_CROWD = 60


class Params(Record):
    largest_shake: Count = Field(
        3, ge=1, le=50, description="The most vessels that a shake lifts beside the first."
    )
    descent: Count = Field(14, le=1000, description="The most reinsertions after one shake.")
    first_cycle: Count = Field(
        30, ge=1, le=1_000_000, description="Iterations a vessel in the first cycle of cooling."
    )
    heat: Number = Field(1, ge=0, le=100, description="How readily a worse plan is accepted.")
    noise: Number = Field(0.7, ge=0, le=100, description="How much a shake misjudges berths.")
    weight_rise: Number = Field(
        0.15, ge=0, le=1, description="The share by which a clashing step's penalty grows a round."
    )
    berth_swaps: bool = Field(True, description="Whether two berths may trade all their vessels.")


class VnsSearch(BerthSearch):
    def __init__(self, layout: Layout, request: Request) -> None:
        super().__init__(layout, layout.first_come(request.start))
        self._is_replan = request.start is not None
        params, cycle = Params.model_validate(request.params), np.zeros(1, CYCLE)
        cycle["rounds"] = math.ceil(params.first_cycle * len(self.week.vessels) / ROUND)
        # A given plan is first improved where it stands.
        cycle["peak"], cycle["shake"] = COLD if self._is_replan else HOT, 1
        self._search = Search(
            cycle=cycle,
            rng=new_rng(request.seed),
            scale=scale_of(self.week),
            largest_shake=params.largest_shake,
            heat=float(params.heat),
            noise=float(params.noise),
            weight_rise=params.weight_rise * min(1.0, _CROWD / len(self.week.vessels)),
            berth_swaps=params.berth_swaps,
        )
        self._trial = new_trial(1 + params.largest_shake + params.descent, params.descent)
        self.bound = Bound(layout, self.best)

    def advance(self, iterations: int) -> Progress:
        end = self.iterations + iterations
        while self.iterations < end and not self.bound.is_met:
            count = min(end, (self.iterations // _ITERATIONS_A_TURN + 1) * _ITERATIONS_A_TURN)
            count -= self.iterations
            iterate(self.week, self.quay, self._trial, self.best, self._search, count)
            self.iterations += count
            if self.iterations % _ITERATIONS_A_TURN == 0:
                self.bound.take_turn()
        return self.progress(finished=self.bound.is_met)

    def plan(self) -> TbapPlan | None:
        """Nobody waits for no reason, unless an earlier plan had it so."""
        if self._is_replan or self.layout.objective(self.best) is None:
            return super().plan()
        quay = self.layout.strict_quay()
        first_come(self.week, quay, self.best.stays)
        by_start = np.argsort(quay.stays["start"], kind="stable").astype(np.int32)
        end_needless_waits(self.week, quay, by_start)
        return self.layout.plan(quay.stays)


def scale_of(week: Week) -> float:
    """What one move typically changes the cost by. Medians ignore prohibitive entries."""
    rates = week.box_cost[:-1, :-1]
    rates = (rates + rates.T) / 2
    gaps = np.abs(rates - rates.diagonal()[:, None])
    to_nearest = _typical(np.where(gaps > 0, gaps, np.inf).min(axis=1))
    housekeeping = 0.7 * math.sqrt(to_nearest * _typical(gaps)) * week.vessels["traffic"].mean()
    scale = math.hypot(housekeeping, _typical(week.profiles["loss"]) / 4)
    return scale or _typical(week.own_cost) or 1.0


def _typical(amounts: np.ndarray) -> float:
    amounts = np.sort(amounts[(amounts > 0) & (amounts < np.inf)])
    return float(amounts[len(amounts) // 2]) if len(amounts) else 0.0


@on_layout
def solve(layout: Layout, request: Request) -> Outcome:
    search = VnsSearch(layout, request)
    outcome = search.run(request)
    if not search.bound.is_met:
        return replace(outcome, bound=search.bound.objective())
    if not isinstance(outcome.plan, TbapPlan):
        return replace(outcome, infeasible=True)
    # The checker's sum may round otherwise than ours.
    return replace(outcome, bound=check(layout.instance, outcome.plan).objective)


SOLVER = Solver(solve, Params, lambda: warm_up(solve), default_iterations=200_000)
