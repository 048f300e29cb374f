"""The rule of thumb: each task goes to its nearest crane, and all cranes move one way."""

from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.solvers.searching import VesselConverter, warm_up_with
from pipeline.problems.qcsp.solvers.starts import nearest_cranes, one_way_schedule
from pipeline.toolkit.solving.contract import Outcome, Request, Solver, SolverTraits


def solve(instance: QcspInstance, request: Request) -> Outcome:
    converter = VesselConverter(instance)
    if not converter.reachable:
        return Outcome(None, infeasible=True)
    schedule = one_way_schedule(converter.vessel, nearest_cranes(converter.vessel))
    return Outcome(converter.plan(schedule), evaluations=2)


SOLVER = Solver(solve, warm_up=warm_up_with(solve), traits=SolverTraits(uses_seed=False))
