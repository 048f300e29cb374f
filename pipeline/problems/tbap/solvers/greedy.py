"""First come, first served: each vessel in turn takes the stay that ends soonest."""

from pipeline.problems.tbap.solvers.searching import WeekArrays, warm_up, with_arrays
from pipeline.toolkit.solving.contract import Outcome, Request, Solver, SolverTraits


@with_arrays
def solve(arrays: WeekArrays, request: Request) -> Outcome:
    working = arrays.first_come(request.start)
    plan = arrays.plan_of(working.stays)
    return Outcome(None, closest=plan) if working.score["clashes"][0] else Outcome(plan)


SOLVER = Solver(solve, warm_up=lambda: warm_up(solve), traits=SolverTraits(uses_seed=False))
