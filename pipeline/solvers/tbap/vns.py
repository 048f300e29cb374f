"""The default berth search."""

from dataclasses import replace

import numpy as np

from kernels.rng import new_rng
from kernels.tbap.simple import anneal, first_come
from kernels.tbap.week import Allocation, Week, new_allocation
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.solvers.contract import Outcome, Request, Solver
from pipeline.solvers.slices import Progress, run_in_slices
from pipeline.solvers.tbap.arrays import arrival_order, plan_of, week_of
from pipeline.solvers.tbap.warm_up import warm_up


class _Search:
    def __init__(self, instance: TbapInstance, week: Week, seed: int) -> None:
        self.instance, self.week, self.rng, self.iterations = instance, week, new_rng(seed), 0
        self.current = new_allocation(len(instance.vessels))
        self.used = np.zeros((len(instance.berths) + 1, instance.horizon), np.int32)
        score = first_come(week, self.current, self.used, arrival_order(instance))
        self.best = Allocation(self.current.berth.copy(), self.current.stay.copy())
        self.at = np.array([*score, *score, 1 + np.abs(week.value).mean() / 50, 0])

    def advance(self, iterations: int) -> Progress:
        anneal(self.week, self.current, self.best, self.used, self.at, self.rng, iterations)
        self.iterations += iterations
        return Progress(self.iterations, int(self.at[5]), None if self.at[2] else float(self.at[3]))

    def plan(self) -> TbapPlan | None:
        return None if self.at[2] else plan_of(self.instance, self.week, self.best)


def solve(instance: TbapInstance, request: Request) -> Outcome:
    week = week_of(instance)
    if week is None:
        return Outcome(None, infeasible=True)
    search = _Search(instance, week, request.seed)
    outcome = run_in_slices(search, request)
    closest = None if outcome.plan else plan_of(instance, week, search.best)
    bound = np.maximum.reduceat(week.value[week.profile], week.first_stay[:-1]).sum()
    return replace(outcome, bound=float(bound), closest=closest)


SOLVER = Solver(solve, warm_up=lambda: warm_up(solve), default_iterations=100_000)
