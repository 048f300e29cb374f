"""Our variable neighbourhood search for cranes."""

from dataclasses import replace

from kernels.qcsp.schedule import new_schedule
from kernels.qcsp.search import search
from kernels.rng import new_rng
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.solvers.contract import Outcome, Request, Solver
from pipeline.solvers.qcsp.arrays import VesselArrays
from pipeline.solvers.qcsp.greedy import nearest_cranes, swept
from pipeline.solvers.qcsp.warm_up import warm_up_with
from pipeline.solvers.slices import Progress, run_in_slices


class _Search:
    def __init__(self, arrays: VesselArrays, request: Request) -> None:
        self._arrays, self._rng, self._done = arrays, new_rng(request.seed), 0
        vessel = arrays.vessel
        self._best, self._trial = swept(vessel, nearest_cranes(vessel)), new_schedule(vessel)
        if isinstance(request.start, QcspPlan):
            self._best = arrays.repaired(request.start, self._best)
        self.bound = float(max(vessel.duration.max(), vessel.duration.sum() / len(vessel.ready)))

    def advance(self, iterations: int) -> Progress:
        makespan = search(self._arrays.vessel, self._best, self._trial, self._rng, iterations)
        self._done += iterations
        return Progress(self._done, self._done, self._arrays.real_time(makespan))

    def plan(self) -> QcspPlan:
        return self._arrays.plan(self._best)


def solve(instance: QcspInstance, request: Request) -> Outcome:
    arrays = VesselArrays(instance)
    if not arrays.reachable:
        return Outcome(None, infeasible=True)
    running = _Search(arrays, request)
    return replace(run_in_slices(running, request), bound=arrays.real_time(running.bound))


SOLVER = Solver(solve, warm_up=warm_up_with(solve), default_iterations=100_000)
