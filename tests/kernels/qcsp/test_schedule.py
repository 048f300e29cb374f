"""Decoding a schedule, against a naive reference."""

import numpy as np
import pytest

from kernels.qcsp.schedule import decode, new_schedule
from pipeline.problems.qcsp.checker import check
from pipeline.problems.qcsp.numbering import respecting_precedence
from pipeline.problems.qcsp.solvers.searching import VesselConverter
from tests.problems.qcsp.vessels import awkward_vessel


def linked(links, task):
    return links.task[links.begin[task] : links.begin[task + 1]]


def naive_starts(vessel, order, crane):
    position, finish = vessel.bay - vessel.spacing * crane, {}
    for task in order:
        way = abs(vessel.crane_bay[crane[task]] - vessel.bay[task])
        start = vessel.ready[crane[task]] + vessel.travel_time * way
        for other, end in finish.items():
            distance, apart = position[other] - position[task], crane[task] - crane[other]
            if apart == 0 or distance * apart > 0:
                start = max(start, end + vessel.travel_time * abs(distance))
            if other in linked(vessel.predecessors, task) or other in linked(
                vessel.non_simultaneous, task
            ):
                start = max(start, end)
        finish[task] = start + vessel.duration[task]
    return [finish[task] - vessel.duration[task] for task in range(len(order))]


@pytest.mark.parametrize("seed", range(30))
def test_any_order_decodes_to_its_earliest_valid_plan(seed):
    instance, rng = awkward_vessel(seed, tasks=25, cranes=4, bays=14), np.random.default_rng(seed)
    converter = VesselConverter(instance)
    vessel = converter.vessel
    order = respecting_precedence(vessel.successors, rng.random(25).tolist())
    schedule = new_schedule(vessel, order, rng.integers(vessel.first_crane, vessel.last_crane + 1))
    decode(vessel, schedule)
    assert schedule.start == pytest.approx(naive_starts(vessel, order, schedule.crane))
    assert check(instance, converter.plan(schedule)).valid
