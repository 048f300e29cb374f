"""Inserting a task by heads and tails, against trying every crane and place."""

import numpy as np
import pytest

from kernels.common.rng import new_rng
from kernels.qcsp.insertion import insert, new_partial_schedule, retime
from kernels.qcsp.schedule import BACKWARD, FORWARD, decode, new_schedule
from kernels.qcsp.vessel import NONE
from pipeline.problems.qcsp.solvers.converter import VesselConverter
from pipeline.problems.qcsp.solvers.incumbent import Incumbent
from tests.problems.qcsp.vessels import awkward_vessel


def makespans_with(vessel, schedule, task):
    others, links = schedule.order[schedule.order != task], vessel.successors
    earlier = np.repeat(np.arange(len(vessel.bay)), np.diff(links.begin))
    for crane in range(vessel.first_crane[task], vessel.last_crane[task] + 1):
        for gap in range(len(others) + 1):
            moved = new_schedule(vessel, np.insert(others, gap, task), schedule.crane)
            moved.crane[task] = crane
            if (moved.place[earlier] < moved.place[links.task]).all():
                yield decode(vessel, moved)


@pytest.mark.parametrize("seed", range(20))
def test_a_task_goes_where_it_makes_the_shortest_schedule(seed):
    converter = VesselConverter(awkward_vessel(seed))
    vessel, schedule = converter.vessel, Incumbent(converter, None).schedule
    count = len(schedule.order) - 1
    for task in range(count + 1):
        partial = new_partial_schedule(schedule)
        heads, tails, others = partial.heads, partial.tails, schedule.order[schedule.order != task]
        heads.order[:count], heads.place[others] = others, range(count)
        heads.place[task], heads.start[task], tails.start[task] = NONE, -np.inf, -np.inf
        retime(vessel, heads, count, 0, FORWARD)
        retime(vessel, tails, count, count - 1, BACKWARD)
        insert(vessel, partial, count, task, 0.0, new_rng(seed))
        assert decode(vessel, heads) == pytest.approx(min(makespans_with(vessel, schedule, task)))
        schedule = heads
