"""The default search at a real quay."""

import math
from dataclasses import replace

import numpy as np

from kernels.bap.best_plan import make_best, new_best, recombine
from kernels.bap.moves import MOVE
from kernels.bap.vns import MOVES_AN_ITERATION, QuaySearchState, iterate
from kernels.common.annealing import CoolingCycle, CoolingSchedule, new_annealing
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.solvers.planner import QuayPlanner, warm_up
from pipeline.solving.contract import Outcome, Request, Solver
from pipeline.solving.slices import Progress, run_in_slices

X = dict(
    elsewhere=0.5,
    by_start=0.3,
    by_dep=0.2,
    seed_first=0.2,
    most=14,
    ev_inplace=0.5,
    steal2=0.5,
    steal1=0.7,
    aim_old=0.1,
    aim_end=0.3,
    extra=0.25,
    steal_gen=0.15,
    early=0.5,
    side=0.5,
    slow=0.5,
    hope=2,
    noise=2,
    push_len=0.3,
    push=0.5,
    slides=0.5,
    wild=0.03,
    slide_move=0.1,
    retime=0.4,
    k=5,
    pull=1,
    hot=5,
    cold=0.1,
    first=100,
)


class QuaySearch:
    def __init__(self, planner: QuayPlanner, request: Request) -> None:
        self.planner, vessels = planner, planner.port.vessels
        self.x = x = X | dict(request.params)
        planner.place_the_rest()
        self.best = new_best(len(vessels), planner.work_steps)
        make_best(planner.working, self.best)
        self.scale = float(np.mean(np.maximum(vessels["waiting"], vessels["alongside"]))) or 1.0
        move = np.zeros(1, MOVE)
        move["penalty"] = self.penalty = 1e6 * self.scale
        found = np.zeros(len(vessels) + 1, np.int64)
        self.state = QuaySearchState(
            new_annealing(request.seed + 1),
            move,
            found,
            self.scale,
            np.array(list(x.values()), float),
        )
        self.schedule, self.iterations = CoolingSchedule(self._cycles()), 0

    def _cycles(self):
        for number in range(10**9):
            yield CoolingCycle(self.x["first"], self.x["hot"], self.x["cold"]).scaled(
                number, len(self.best.differs), self.scale
            )
            recombine(self.planner.working, self.best, self.state.found, self.penalty)

    def advance(self, iterations: int) -> Progress:
        p, score = self.planner, self.best.score[0]
        self.schedule.run(
            self.state.annealing,
            lambda n: iterate(p.port, p.working, p.trial, p.space, self.best, self.state, n),
            iterations * MOVES_AN_ITERATION,
        )
        self.iterations += iterations
        objective = None if score["best_left_out"] else float(score["best_cost"])
        return Progress(self.iterations, int(p.trial.tally["evaluations"][0]), objective)

    def plan(self) -> BapPlan | None:
        return (
            None if self.best.score["best_left_out"][0] else self.planner.plan_of(self.best.stays)
        )


def solve(instance: BapInstance, request: Request) -> Outcome:
    planner = QuayPlanner(instance, request.seed)
    if math.isinf(planner.bound):
        return Outcome(None, infeasible=True)
    return replace(run_in_slices(QuaySearch(planner, request), request), bound=planner.bound)


SOLVER = Solver(solve, warm_up=lambda: warm_up(solve), default_iterations=20_000)
