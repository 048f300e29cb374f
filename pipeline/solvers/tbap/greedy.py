"""First come, first served: each vessel in turn takes the stay that ends soonest."""

import numpy as np

from kernels.tbap.simple import first_come
from kernels.tbap.week import new_allocation
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.solvers.contract import Outcome, Request, Solver
from pipeline.solvers.tbap.arrays import arrival_order, plan_of, week_of
from pipeline.solvers.tbap.warm_up import warm_up


def solve(instance: TbapInstance, request: Request) -> Outcome:
    week = week_of(instance)
    if week is None:
        return Outcome(None, infeasible=True)
    allocation = new_allocation(len(instance.vessels))
    used = np.zeros((len(instance.berths) + 1, instance.horizon), np.int32)
    clash, _ = first_come(week, allocation, used, arrival_order(instance))
    plan = plan_of(instance, week, allocation)
    return Outcome(None, closest=plan) if clash else Outcome(plan)


SOLVER = Solver(solve, warm_up=lambda: warm_up(solve))
