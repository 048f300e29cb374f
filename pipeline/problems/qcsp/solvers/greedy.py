"""The rule of thumb: each task goes to its nearest crane, and all cranes move one way."""

import numpy as np

from kernels.common.arrays import Ints
from kernels.qcsp.schedule import CraneSchedule, decode, new_schedule
from kernels.qcsp.vessel import VesselArrays, one_way_key
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.numbering import respecting_precedence
from pipeline.problems.qcsp.solvers.converter import VesselConverter
from pipeline.problems.qcsp.solvers.warm_up import warm_up_with
from pipeline.toolkit.solving.contract import Outcome, Request, Solver


def nearest_cranes(vessel: VesselArrays) -> Ints:
    """For each task, the crane that starts nearest among those that may do it."""
    borders = (vessel.crane_bay[:-1] + vessel.crane_bay[1:]) / 2
    nearest = np.searchsorted(borders, vessel.bay).astype(np.int64)
    return np.clip(nearest, vessel.first_crane, vessel.last_crane)


def one_way_schedule(vessel: VesselArrays, crane: Ints) -> CraneSchedule:
    """The better of the schedules in which these cranes all move right, or all move left."""
    key = one_way_key(vessel, np.arange(len(crane)), crane)
    orders = (respecting_precedence(vessel.successors, (sign * key).tolist()) for sign in (1, -1))
    schedules = (new_schedule(vessel, order, crane) for order in orders)
    return min(schedules, key=lambda schedule: decode(vessel, schedule))


def solve(instance: QcspInstance, request: Request) -> Outcome:
    converter = VesselConverter(instance)
    if not converter.reachable:
        return Outcome(None, infeasible=True)
    schedule = one_way_schedule(converter.vessel, nearest_cranes(converter.vessel))
    return Outcome(converter.plan(schedule), evaluations=2)


SOLVER = Solver(solve, warm_up=warm_up_with(solve))
