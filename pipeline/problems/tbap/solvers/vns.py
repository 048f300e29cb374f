"""The default berth search, which takes turns with the work on its bound."""

import math
from dataclasses import replace

import numpy as np
from pydantic import Field

from kernels.common.rng import new_rng
from kernels.tbap.first_come import first_come, shift_left
from kernels.tbap.trial import new_trial
from kernels.tbap.vns import COLD, CYCLE, HOT, ROUND, VnsState, iterate
from kernels.tbap.week import Week
from pipeline.model.fields import Count, Number, Record
from pipeline.problems.tbap.checker import check
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.problems.tbap.solvers.bound import UpperBound
from pipeline.problems.tbap.solvers.searching import BerthSearch, warm_up, with_arrays
from pipeline.problems.tbap.solvers.week_arrays import WeekArrays
from pipeline.solving.contract import Outcome, Request, Solver
from pipeline.solving.slices import Progress

_ITERATIONS_A_TURN = 250  # Between the bound's turns. Fewer would give it more of the time.
_MANY_VESSELS = 60  # With more, a round reaches few of them, so the weights must rise more slowly.
_HOUSEKEEPING_SHARE, _LOSS_SHARE = 0.7, 0.25  # Of a typical amount, in the scale. More is hotter.


class Params(Record):
    largest_shake: Count = Field(
        3, ge=1, le=50, description="The most vessels that a shake removes beside the first."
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
    def __init__(self, arrays: WeekArrays, request: Request) -> None:
        super().__init__(arrays, arrays.first_come(request.start))
        self._is_replan = request.start is not None
        params, cycle = Params.model_validate(request.params), np.zeros(1, CYCLE)
        cycle["rounds"] = math.ceil(params.first_cycle * len(self.week.vessels) / ROUND)
        # A given plan is first improved where it stands.
        cycle["hot"], cycle["shake_size"] = COLD if self._is_replan else HOT, 1
        self._state = VnsState(
            cycle=cycle,
            rng=new_rng(request.seed),
            scale=_scale_of(self.week),
            largest_shake=params.largest_shake,
            heat=float(params.heat),
            noise=float(params.noise),
            weight_rise=params.weight_rise * min(1.0, _MANY_VESSELS / len(self.week.vessels)),
            berth_swaps=params.berth_swaps,
        )
        self._trial = new_trial(1 + params.largest_shake + params.descent, params.descent)
        self.bound = UpperBound(arrays, self.best)

    def advance(self, iterations: int) -> Progress:
        """Search, and give the bound its turn at fixed iterations."""
        end = self.iterations + iterations
        while self.iterations < end and not self.bound.is_met:
            until_turn = _ITERATIONS_A_TURN - self.iterations % _ITERATIONS_A_TURN
            count = min(end - self.iterations, until_turn)
            iterate(self.week, self.working, self._trial, self.best, self._state, count)
            self.iterations += count
            if count == until_turn:
                self.bound.take_turn()
        return self.progress(finished=self.bound.is_met)

    def plan(self) -> TbapPlan | None:
        """The best plan, with needless waits removed unless the run began from a given plan."""
        if self._is_replan or self.arrays.objective(self.best) is None:
            return super().plan()
        working = self.arrays.empty_plan()
        first_come(self.week, working, self.best.stays)
        by_start = np.argsort(working.stays["start"], kind="stable").astype(np.int32)
        shift_left(self.week, working, by_start)
        return self.arrays.plan_of(working.stays)


def _scale_of(week: Week) -> float:
    """What one move typically changes the cost by. Medians ignore prohibitive entries."""
    rates = week.rate[:-1, :-1]
    rates = (rates + rates.T) / 2
    gaps = np.abs(rates - rates.diagonal()[:, None])
    to_nearest = _positive_median(np.where(gaps > 0, gaps, np.inf).min(axis=1))
    per_container = _HOUSEKEEPING_SHARE * math.sqrt(to_nearest * _positive_median(gaps))
    housekeeping = per_container * week.vessels["flow_norm"].mean()
    scale = math.hypot(housekeeping, _LOSS_SHARE * _positive_median(week.profiles["loss"]))
    return scale or _positive_median(week.own_cost) or 1.0


def _positive_median(amounts: np.ndarray) -> float:
    amounts = np.sort(amounts[(amounts > 0) & (amounts < np.inf)])
    return float(amounts[len(amounts) // 2]) if len(amounts) else 0.0


@with_arrays
def solve(arrays: WeekArrays, request: Request) -> Outcome:
    search = VnsSearch(arrays, request)
    outcome = search.run(request)
    if not search.bound.is_met:
        return replace(outcome, bound=search.bound.objective())
    if not isinstance(outcome.plan, TbapPlan):
        return replace(outcome, infeasible=True)
    # The checker's sum may round otherwise than ours.
    return replace(outcome, bound=check(arrays.instance, outcome.plan).objective)


SOLVER = Solver(solve, Params, lambda: warm_up(solve), default_iterations=200_000)
