"""First come, first served: each vessel in turn takes the cheapest stay that is left."""

import math

from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.solvers.planner import QuayPlanner, warm_up
from pipeline.solving.contract import Outcome, Request, Solver


def solve(instance: BapInstance, request: Request) -> Outcome:
    planner = QuayPlanner(instance, request.seed)
    if math.isinf(planner.bound):
        return Outcome(None, infeasible=True)
    planner.place_the_rest()
    plan = planner.plan_of(planner.working.stays)
    return (
        Outcome(plan) if len(plan.vessels) == len(instance.vessels) else Outcome(None, closest=plan)
    )


SOLVER = Solver(solve, warm_up=lambda: warm_up(solve))
