"""The default search for tactical weeks. docs/reference/tactical-search.md describes it.

``VnsSearch`` calls the loop in ``kernels.tbap.vns``, in turns with the work on its ``bound``. A
last step chooses among the plans of the value that it reached.
"""

import math
from dataclasses import replace

import numpy as np
from pydantic import Field

from kernels.common.arrays import Records
from kernels.common.rng import new_rng
from kernels.tbap.first_come import first_come
from kernels.tbap.neighbourhoods import LARGEST_SWAP
from kernels.tbap.ties import LARGEST_GROUP, move_singly, regroup
from kernels.tbap.vns import COLD, CYCLE, HOT, ROUND, VnsState, iterate
from kernels.tbap.week import STAY, TOLERANCE, UNASSIGNED, Week
from kernels.tbap.working_plan import BestPlan, WorkingPlan, new_trial
from pipeline.model.fields import Count, Number, Record
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.problems.tbap.solvers.bound import UpperBound
from pipeline.problems.tbap.solvers.searching import (
    BerthSearch,
    WeekArrays,
    net_value_of,
    warm_up,
    with_arrays,
)
from pipeline.toolkit.solving.contract import Outcome, Request, Solver, SolverTraits
from pipeline.toolkit.solving.slices import SearchState

_ITERATIONS_A_TURN = 250  # Between the bound's turns. Fewer would give it more of the time.
_MANY_VESSELS = 60  # With more, a round reaches few of them, so the weights must rise more slowly.
_HOUSEKEEPING_SHARE, _LOSS_SHARE = 0.7, 0.25  # Of a typical amount, in the scale. More is hotter.

# In evaluated stays. More ends more waits, but a time limit cannot cut this step short.
_EFFORT_A_PAIR_OF_VESSELS, _MOST_EFFORT = 2_500, 1_000_000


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
    berth_swaps: bool = Field(True, description="Whether two berths may trade groups of vessels.")


@with_arrays
def solve(arrays: WeekArrays, request: Request) -> Outcome:
    search = VnsSearch(arrays, request)
    outcome = search.run(request)
    if isinstance(outcome.plan, TbapPlan):
        value = net_value_of(arrays.instance, outcome.plan)
        return replace(outcome, bound=search.bound.beside(value))
    if search.bound.is_met:
        return replace(outcome, infeasible=True)
    return replace(outcome, bound=search.bound.objective())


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
            berth_swaps=params.berth_swaps and len(self.week.closes) > 1,
        )
        most_removed = max(LARGEST_SWAP, 1 + params.largest_shake) + params.descent
        self._trial = new_trial(most_removed, params.descent)
        self._wanted = self.working.stays.copy() if self._is_replan else earliest_starts(self.week)
        self._seed = request.seed
        self.bound = UpperBound(arrays, self.best)

    def advance(self, iterations: int) -> SearchState:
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
        """Return a plan of the best value that has little waiting, or is near to a given plan."""
        if self.arrays.objective(self.best) is None:
            return None
        stays = nearest_of_equal_value(self.arrays, self.best, self._wanted, self._seed)
        return self.arrays.plan_of(stays)


def _scale_of(week: Week) -> float:
    """Return what one move typically changes the cost by. Medians ignore prohibitive entries."""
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


def earliest_starts(week: Week) -> Records:
    """Return the wanted stays of vessels that only want not to wait."""
    wanted = np.zeros(len(week.vessels), STAY)
    wanted["berth"], wanted["start"] = UNASSIGNED, week.vessels["first_start"]
    return wanted


def nearest_of_equal_value(
    arrays: WeekArrays, best: BestPlan, wanted: Records, seed: int
) -> Records:
    """Return a valid plan of the same cost as ``best``, and no further from the wanted stays."""
    week, trial, rng = arrays.week, new_trial(LARGEST_GROUP, 0), new_rng(seed)
    effort = min(_MOST_EFFORT, _EFFORT_A_PAIR_OF_VESSELS * len(wanted) ** 2)
    nearest = best.stays.copy()
    regroup(week, _working_plan(arrays, best.stays), trial, wanted, nearest, effort, rng)
    plan = _working_plan(arrays, nearest)
    cost = move_singly(week, plan, trial, wanted, rng)
    # Beside a prohibitive rate, rounding can make unequal stays look equal.
    is_equal = math.isclose(cost, best.score["cost"][0], rel_tol=TOLERANCE)
    return plan.stays if is_equal else best.stays


def _working_plan(arrays: WeekArrays, stays: Records) -> WorkingPlan:
    plan = arrays.empty_plan()
    first_come(arrays.week, plan, stays)
    return plan


SOLVER = Solver(
    solve,
    Params,
    lambda: warm_up(solve),
    default_iterations=200_000,
    traits=SolverTraits(releases_gil=True, mends_plans=True),
)
