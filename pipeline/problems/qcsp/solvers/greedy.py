"""The rule of thumb: each task goes to its nearest crane, and all cranes sweep one way."""

import numpy as np

from kernels.qcsp.schedule import Schedule, decode, new_schedule
from kernels.qcsp.vessel import Ints, Vessel
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.solvers.arrays import VesselArrays, respecting_precedence
from pipeline.problems.qcsp.solvers.warm_up import warm_up_with
from pipeline.solving.contract import Outcome, Request, Solver


def nearest_cranes(vessel: Vessel) -> Ints:
    """For each task, the crane that starts nearest among those that may do it."""
    borders = (vessel.crane_bay[:-1] + vessel.crane_bay[1:]) / 2
    nearest = np.searchsorted(borders, vessel.bay).astype(np.int64)
    return np.clip(nearest, vessel.first_crane, vessel.last_crane)


def swept(vessel: Vessel, crane: Ints) -> Schedule:
    """The better of a sweep to the right and one to the left, with the leading crane first."""
    position = (vessel.bay - vessel.spacing * crane) * len(vessel.ready) - crane
    sweeps = []
    for direction in (1, -1):
        order = respecting_precedence(vessel.successors, (direction * position).tolist())
        sweeps.append(new_schedule(vessel, order, crane))
    return min(sweeps, key=lambda schedule: decode(vessel, schedule))


def solve(instance: QcspInstance, request: Request) -> Outcome:
    arrays = VesselArrays(instance)
    if not arrays.reachable:
        return Outcome(None, infeasible=True)
    schedule = swept(arrays.vessel, nearest_cranes(arrays.vessel))
    return Outcome(arrays.plan(schedule), evaluations=2)


SOLVER = Solver(solve, warm_up=warm_up_with(solve))
