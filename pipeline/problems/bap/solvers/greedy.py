"""First come, first served: each vessel in turn takes the cheapest stay that is left."""

import math

from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.solvers.construction import Construction, warm_up
from pipeline.problems.bap.solvers.port_arrays import plan_of
from pipeline.toolkit.solving.contract import Outcome, Request, Solver, SolverTraits


def solve(instance: BapInstance, request: Request) -> Outcome:
    construction = Construction(instance, request.seed, request.move_prices)
    if math.isinf(construction.bound):
        return Outcome(None, infeasible=True)
    construction.build(request.start)
    plan = plan_of(instance, construction.working.stays)
    is_complete = len(plan.vessels) == len(instance.vessels)
    return Outcome(plan) if is_complete else Outcome(None, closest=plan)


SOLVER = Solver(solve, warm_up=lambda: warm_up(solve), traits=SolverTraits(uses_seed=False))
