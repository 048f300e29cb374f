"""The local search's incremental timing, against decoding in full."""

import numpy as np
import pytest

from kernels.common.rng import new_rng
from kernels.qcsp.bounds import lower_bound
from kernels.qcsp.local_search import local_search, new_local_search
from kernels.qcsp.schedule import decode, new_schedule
from pipeline.problems.qcsp.checker import check
from pipeline.problems.qcsp.solvers.converter import VesselConverter
from pipeline.problems.qcsp.solvers.incumbent import Incumbent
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
