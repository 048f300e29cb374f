"""The local search's incremental timing and its insertions, against decoding in full."""

import numpy as np
import pytest

from kernels.common.rng import new_rng
from kernels.qcsp.bounds import lower_bound
from kernels.qcsp.local_search import (
    insert,
    local_search,
    new_local_search,
    new_partial_schedule,
    retime,
)
from kernels.qcsp.schedule import BACKWARD, FORWARD, decode, new_schedule
from kernels.qcsp.vessel import NONE
from pipeline.problems.qcsp.checker import check
from pipeline.problems.qcsp.solvers.searching import Incumbent, VesselConverter
from tests.problems.qcsp.vessels import awkward_vessel


@pytest.mark.parametrize("k_max", [3, 1000])
@pytest.mark.parametrize("seed", range(10))
def test_each_incremental_evaluation_equals_a_full_one(seed, k_max):
    instance = awkward_vessel(seed, tasks=20, bays=10)
    converter, rng = VesselConverter(instance), new_rng(seed)
    vessel, best = converter.vessel, Incumbent(converter, None)
    target, costs = lower_bound(vessel, best.schedule) - 1, set()
    search = new_local_search(vessel, best.schedule, target, k_max)
    for _ in range(300):
        local_search(vessel, search, rng, 1)
        full = new_schedule(vessel, search.current.order, search.current.crane)
        assert search.state[0].makespan == pytest.approx(decode(vessel, full))
        assert search.current.start == pytest.approx(full.start)
        assert (full.place == search.current.place).all()
        finish = np.zeros(3)
        np.maximum.at(finish, full.crane, full.start + vessel.duration)
        cost = (finish - target).clip(min=0).sum() + 0.03 * (finish / target) ** 6 @ finish
        assert search.state[0].cost == pytest.approx(cost)
        costs.add(cost)
    assert len(costs) > 5
    assert check(instance, converter.plan(search.current)).valid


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
