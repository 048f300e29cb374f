"""The default search at a real quay."""

import math
from dataclasses import replace

from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.solvers import construction, discrete
from pipeline.problems.bap.solvers.at_berths import SearchAtBerths
from pipeline.problems.bap.solvers.params import Params
from pipeline.problems.bap.solvers.ruin_and_recreate import RuinAndRecreate
from pipeline.problems.bap.solvers.side_by_side import with_cranes_side_by_side
from pipeline.toolkit.solving.contract import Outcome, Request, Solver
from pipeline.toolkit.solving.slices import run_in_slices


def new_search(instance: BapInstance, request: Request) -> RuinAndRecreate | SearchAtBerths:
    params = Params.model_validate(request.params)
    if params.sequences and discrete.applies_to(instance) and not request.move_prices:
        return SearchAtBerths(instance, request.seed, params, request.start)
    return RuinAndRecreate(instance, request.seed, params, request.start, request.move_prices)


def solve(instance: BapInstance, request: Request) -> Outcome:
    search = new_search(instance, request)
    outcome = run_in_slices(search, request)
    if math.isinf(search.bound):
        return replace(outcome, infeasible=True)
    if isinstance(outcome.plan, BapPlan) and request.start is None:
        outcome = replace(outcome, plan=with_cranes_side_by_side(instance, outcome.plan))
    return replace(outcome, bound=search.bound, closest=None if outcome.plan else search.closest())


def _warm_up() -> None:
    construction.warm_up(solve)
    discrete.warm_up()


SOLVER = Solver(solve, Params, _warm_up, default_iterations=30_000)
