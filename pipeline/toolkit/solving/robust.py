"""``vns-robust`` for any problem: ``vns`` finds a plan, and annealing on samples makes it safer."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from pydantic import Field

from kernels.common.annealing import CoolingCycle, CoolingSchedule
from kernels.common.lanes import LANES
from kernels.common.racing import Race
from pipeline.model.fields import Record
from pipeline.model.fuzzy.scenarios import CRISP
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.toolkit.solving.contract import Improvement, Outcome, Request, Solver, SolverTraits
from pipeline.toolkit.solving.sampling import Sampler
from pipeline.toolkit.solving.slices import SearchState, compile_once, run_in_slices

# Huge instances get fewer samples, or drawing them would take all the time.
_MOST_SAMPLED_TIMES = 500_000
# With less time for each task or vessel, the preparation alone might overrun the limit.
_LEAST_SECONDS_PER_ITEM = 0.0004
_WARM_UP_ITERATIONS = 4  # Enough for one move of any search.


class RobustParams(Record):
    together: bool = Field(False, description="All times vary together, not independently.")
    samples: int = Field(1024, ge=1, le=100_000, description="Samples that judge each plan.")
    vns_share: float = Field(0.3, gt=0, le=1, description="The part of the budget for vns.")


def blocks_for(params: RobustParams, size: int) -> int:
    """Return how many blocks of samples to draw for that many tasks or vessels."""
    return max(1, min(math.ceil(params.samples / LANES), _MOST_SAMPLED_TIMES // (size * LANES)))


class RobustSearch(ABC):
    """The second phase: annealing on sampled times, in cycles that do not depend on the budget."""

    race: Race
    moves_per_iteration: float  # Set so that an iteration takes about as long as one of vns.
    message = ""

    def __init__(self) -> None:
        self._schedule, self._iterations = CoolingSchedule(self.cycles()), 0

    @abstractmethod
    def cycles(self) -> Iterator[CoolingCycle]:
        """Prepare each cycle of cooling in turn."""

    @abstractmethod
    def anneal(self, moves: int) -> None:
        """Try that many moves."""

    @abstractmethod
    def plan(self) -> Plan | None:
        """Return the best plan with its ordinary objective, or None if the first is as good."""

    def advance(self, iterations: int) -> SearchState:
        done = int(self._iterations * self.moves_per_iteration)
        self._iterations += iterations
        wanted = int(self._iterations * self.moves_per_iteration) - done
        self._schedule.run(self.race.annealing, self.anneal, wanted)
        return SearchState(self._iterations, int(self.race.replayed_blocks[0]) * LANES, None)


# Begins the second phase from an instance, its plan, a sampler, the parameters and a seed.
NewSearch = Callable[[Any, Any, Sampler, Any, int], RobustSearch]


def robust_solver(
    vns: Solver,
    params: type[RobustParams],
    new_search: NewSearch,
    toy: Callable[[], tuple[Instance, Plan]],
) -> Solver:
    """Build a problem's ``vns-robust``. ``toy`` gives an instance and a plan to compile on."""

    def solve(instance: Instance, request: Request) -> Outcome:
        return _solve(instance, request, params.model_validate(request.params), vns, new_search)

    def warm_up() -> None:
        vns.warm_up()
        instance, plan = toy()
        sampler = Sampler(instance.triangles(CRISP))
        begin = partial(new_search, instance, plan, sampler, params(), 1)
        compile_once(instance.problem, lambda: begin().advance(_WARM_UP_ITERATIONS))

    return Solver(
        solve,
        params,
        warm_up,
        default_iterations=vns.default_iterations,
        traits=SolverTraits(is_robust=True),
    )


def _solve(
    instance: Instance, request: Request, params: RobustParams, vns: Solver, new_search: NewSearch
) -> Outcome:
    defaults = vns.params().model_dump() if vns.params else {}

    def by_vns(budget: Request) -> Outcome:
        return vns.solve(instance, replace(budget, params=defaults))

    triangles = request.triangles()
    if all(number.low == number.high for number in triangles):
        return by_vns(request)
    spare = (request.time_limit or math.inf) * (1 - params.vns_share)
    if spare < _LEAST_SECONDS_PER_ITEM * len(triangles):
        outcome = by_vns(request)
        return replace(outcome, message=outcome.message or "no time to sample: this is vns's plan")
    first = by_vns(_share_of_budget(request, params.vns_share))
    if first.plan is None and not first.infeasible and not request.stop.is_set():
        # Any plan is better than none, so vns gets the whole count, or the rest of the time.
        timed = request.iterations is None and first.closest
        return by_vns(replace(request, start=first.closest) if timed else request)
    left = None if request.iterations is None else request.iterations - first.iterations
    began = request.elapsed()
    if first.plan is None or request.stop.is_set() or began >= (request.time_limit or math.inf):
        return first
    sampler = Sampler(triangles, params.together)
    search = new_search(instance, first.plan, sampler, params, request.seed)
    # The last comparison and the writing of the plan take about as long as the preparation.
    limit = request.time_limit and request.time_limit - (request.elapsed() - began)
    second = run_in_slices(search, replace(request, time_limit=limit, iterations=left))
    outcome = replace(
        first,
        iterations=first.iterations + second.iterations,
        evaluations=first.evaluations + second.evaluations,
        stop_reason=second.stop_reason,
        message=search.message,
    )
    if second.plan is None or second.plan.objective is None:
        return outcome
    found = Improvement(request.elapsed(), outcome.iterations, second.plan.objective)
    return replace(outcome, plan=second.plan, improvements=[found])


def _share_of_budget(request: Request, share: float) -> Request:
    return replace(
        request,
        time_limit=request.time_limit and share * request.time_limit,
        iterations=request.iterations and math.ceil(share * request.iterations),
    )
