"""The branch and bound never rules out a makespan that a schedule has, and rules out all others."""

import pytest
from hypothesis import given, settings

from kernels.qcsp.proof.search import EXHAUSTED, FOUND, new_proof, next_schedule
from pipeline.problems.qcsp.solvers.searching import Incumbent, VesselConverter
from tests.kernels.qcsp.test_bounds import vessel_of
from tests.problems.qcsp.solvers.support import solved
from tests.problems.qcsp.vessels import port_vessel, tight_vessel
from tests.support.brute_force import optimum
from tests.support.strategies import qcsp_instances


def searched(instance, makespan, less=0, timed=False, budget=10**9):
    """The state of a search whose target is the makespan, less so many resolutions."""
    converter = VesselConverter(instance)
    vessel, target = converter.vessel, makespan / converter.real_time(1)
    target = round(target) if vessel.resolution == 1 else target
    proof = new_proof(vessel, Incumbent(converter, None).schedule.order, timed)
    next_schedule(proof, target - less * vessel.resolution, budget)
    return proof.state[0]


def assert_exact(instance, best):
    """No good plan is at hand here, so a rule that cuts off too much cannot hide behind one."""
    for timed in (False, True):
        assert searched(instance, best, 0, timed).phase == FOUND
        assert searched(instance, best, 1, timed).phase == EXHAUSTED


@settings(max_examples=100)
@given(qcsp_instances())
def test_it_agrees_with_brute_force_on_any_tiny_vessel(instance):
    if (best := optimum(instance)) is not None:
        assert_exact(instance, best)


def test_it_agrees_with_brute_force_where_travel_decides():
    for seed in range(120):
        instance = tight_vessel(seed, tasks=5)
        assert_exact(instance, optimum(instance))


@pytest.mark.parametrize("seed", range(20))
def test_it_agrees_with_cpsat(seed):
    pytest.importorskip("ortools")
    instance = tight_vessel(seed, tasks=10)
    exact = solved(instance, "cpsat", iterations=None)
    assert exact.status == "optimal"
    assert_exact(instance, exact.objective)


@pytest.mark.parametrize(
    ("instance", "makespan"),
    [
        # One crane does two of the three tasks.
        (vessel_of([10, 10, 10], [1, 5, 9], crane_bays=[1, 9], travel_time=0), 20),
        # Each crane has a bay to either side, and must come back from one of them.
        (vessel_of([10] * 4, [1, 5, 11, 15], crane_bays=[3, 13]), 26),
    ],
)
def test_it_counts_whole_tasks_and_the_way_back(instance, makespan):
    assert_exact(instance, makespan)


def test_a_search_resumes_where_it_stopped():
    best = Incumbent(VesselConverter(port_vessel(24)), None)
    whole, sliced = (new_proof(best.vessel, best.schedule.order) for _ in range(2))
    effort = next_schedule(whole, 828.0, 10**6)
    while effort > 0:
        effort -= next_schedule(sliced, 828.0, 1)
    assert whole.state[0].restart_at > 300
    assert sliced.state[0] == whole.state[0]
    assert (sliced.ratings == whole.ratings).all()
