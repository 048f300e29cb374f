"""First come, first served: each vessel in turn takes the stay that ends soonest."""

from pipeline.problems.tbap.solvers.layout import Layout
from pipeline.problems.tbap.solvers.searching import on_layout, warm_up
from pipeline.solving.contract import Outcome, Request, Solver


@on_layout
def solve(layout: Layout, request: Request) -> Outcome:
    quay = layout.first_come(request.start)
    plan = layout.plan(quay.stays)
    return Outcome(None, closest=plan) if quay.score["clash"][0] else Outcome(plan)


SOLVER = Solver(solve, warm_up=lambda: warm_up(solve))
