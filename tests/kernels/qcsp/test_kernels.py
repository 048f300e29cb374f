"""The kernels against naive references."""

import numpy as np
import pytest
from hypothesis import given, settings

from kernels.common.rng import new_rng
from kernels.qcsp.bounds import lower_bound
from kernels.qcsp.local_search import local_search, new_local_search
from kernels.qcsp.paper import descend, new_descent
from kernels.qcsp.schedule import decode, new_schedule
from pipeline.problems.qcsp.checker import check
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.numbering import respecting_precedence
from pipeline.problems.qcsp.solvers.converter import VesselConverter
from pipeline.problems.qcsp.solvers.greedy import nearest_cranes, one_way_schedule
from pipeline.problems.qcsp.solvers.incumbent import Incumbent
from pipeline.problems.qcsp.solvers.vns.beam import Beam, BeamSize
from pipeline.problems.qcsp.solvers.vns.orientation import OrientedVessel
from pipeline.problems.qcsp.solvers.vns_paper import ScoredAssignment, updated_elite
from tests.problems.qcsp.vessels import awkward_vessel
from tests.support.brute_force import optimum
from tests.support.strategies import qcsp_instances


def vessel_of(durations, bays, crane_bays=(1, 3), **more):
    return QcspInstance(
        **{"travel_time": 1, "safety_margin": 1, **more},
        cranes=[{"name": f"QC{k}", "bay": bay} for k, bay in enumerate(crane_bays)],
        tasks=[
            {"name": str(i), "bay": bay, "duration": duration}
            for i, (duration, bay) in enumerate(zip(durations, bays, strict=True))
        ],
    )


def bound_of(instance):
    converter = VesselConverter(instance)
    return converter.real_time(lower_bound(converter.vessel, Incumbent(converter, None).schedule))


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


@pytest.mark.parametrize("seed", range(10))
def test_each_incremental_evaluation_equals_a_full_one(seed):
    instance = awkward_vessel(seed, tasks=20, bays=10)
    converter, rng = VesselConverter(instance), new_rng(seed)
    vessel, best = converter.vessel, Incumbent(converter, None)
    target = lower_bound(vessel, best.schedule) - 1
    search = new_local_search(best.schedule, target, 3)
    for _ in range(600):
        local_search(vessel, search, rng, 1)
        full = new_schedule(vessel, search.current.order, search.current.crane)
        assert search.state[0].makespan == decode(vessel, full)
        assert (full.start == search.current.start).all() and (
            full.place == search.trial.place
        ).all()
        finish = np.zeros(3)
        np.maximum.at(finish, full.crane, full.start + vessel.duration)
        cost = (finish - target).clip(min=0).sum() + 0.05 * finish.sum()
        assert search.state[0].cost == pytest.approx(cost)
    assert check(instance, converter.plan(search.current)).valid


@settings(max_examples=120)
@given(qcsp_instances())
def test_no_bound_passes_the_optimum(instance):
    if (best := optimum(instance)) is not None:
        assert bound_of(instance) <= best + 1e-9


@pytest.mark.parametrize(
    ("instance", "bound"),
    [
        # Two adjacent bays are worked one at a time, with one step between them.
        (vessel_of([50, 40, 5], [1, 2, 9]), 91),
        # 100 of work, and the cranes must go to bays 4 and 7.
        (vessel_of([25] * 4, [1, 4, 5, 7], safety_margin=0), 54),
        # The same in thirds and in fifths is rounded up to a third and a fifth.
        (vessel_of([75] * 4, [1, 4, 5, 7], safety_margin=0, travel_time=3), 162),
        (vessel_of([5] * 4, [1, 4, 5, 7], safety_margin=0, travel_time=0.2), 10.8),
        # One crane goes to the nearer end first.
        (vessel_of([10, 10], [2, 9], crane_bays=[4]), 29),
        (vessel_of([30, 30], [1, 3], precedence=[("0", "1")]), 60),
    ],
)
def test_each_bound_is_as_strong_as_promised(instance, bound):
    assert bound_of(instance) == pytest.approx(bound)


def found_by(beam):
    steps = beam.search()
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


@pytest.mark.parametrize("turning", [False, True])
def test_a_beam_keeps_the_target_that_it_claims_to_meet(turning):
    found = 0
    for seed in range(40):
        instance = awkward_vessel(seed, tasks=24, cranes=2 + seed % 3, bays=12)
        if not turning:
            in_bay = {task.name: task.bay for task in instance.tasks}
            pairs = tuple((i, j) for i, j in instance.precedence if in_bay[i] == in_bay[j])
            instance = instance.model_copy(update={"precedence": pairs, "non_simultaneous": ()})
        converter = VesselConverter(instance)
        oriented, greedy = (
            OrientedVessel(converter.vessel, (-1) ** seed),
            Incumbent(converter, None),
        )
        target, place = 0.9 * greedy.makespan, greedy.schedule.place
        if schedule := found_by(
            Beam(oriented, target, BeamSize(8, 20), turning, place, new_rng(seed))
        ):
            assert decode(converter.vessel, schedule) <= target
            assert check(instance, converter.plan(schedule)).valid
            found += 1
    assert found >= 20


@pytest.mark.parametrize("seed", range(5))
def test_the_papers_descent_ends_where_no_reassignment_or_interchange_helps(seed):
    instance = awkward_vessel(seed, tasks=14).model_copy(update={"precedence": ()})
    vessel = VesselConverter(instance).vessel
    descent = new_descent(vessel, nearest_cranes(vessel))
    while not descent.state[0].finished:
        descend(vessel, descent, 3)
    crane, makespan = descent.schedule.crane, descent.state[0].makespan
    assert decode(vessel, one_way_schedule(vessel, crane)) == pytest.approx(makespan)
    unit = np.eye(14, dtype=np.int64)
    neighbours = [crane + step for step in (*unit, *-unit)]
    neighbours += [crane + unit[i] - unit[j] for i, j in np.argwhere(crane[:, None] + 1 == crane)]
    for other in neighbours:
        if ((vessel.first_crane <= other) & (other <= vessel.last_crane)).all():
            assert decode(vessel, one_way_schedule(vessel, other)) >= makespan - 1e-6


def test_the_elite_keeps_the_best_and_the_most_different():
    elite = []
    for makespan, cranes in [(1, "0000"), (2, "0001"), (9, "1111"), (1, "0000")]:
        elite = updated_elite(elite, ScoredAssignment(makespan, np.array([*map(int, cranes)])), 2)
    assert [member.makespan for member in elite] == [1, 9]
