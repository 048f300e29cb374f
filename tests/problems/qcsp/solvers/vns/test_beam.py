"""One run of the beam search."""

from itertools import pairwise, product

import numpy as np
import pytest

from kernels.common.rng import new_rng
from kernels.qcsp.schedule import decode, new_schedule
from kernels.qcsp.vessel import one_way_key
from pipeline.catalogue.generators import generate
from pipeline.problems.qcsp.checker import check
from pipeline.problems.qcsp.solvers.searching import Incumbent, VesselConverter
from pipeline.problems.qcsp.solvers.vns.beam import Beam, BeamSize, OrientedVessel
from tests.benchmarks import crane_example as example
from tests.problems.qcsp.vessels import awkward_vessel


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


def best_rightward_makespan(vessel):
    """Over all assignments that give a bay's first tasks to the crane that gets there first."""
    tasks, makespans = np.arange(len(vessel.bay)), []
    in_one_bay = [(i, j) for i, j in pairwise(tasks) if vessel.bay[i] == vessel.bay[j]]
    for crane in map(np.array, product(range(len(vessel.ready)), repeat=len(tasks))):
        if all(crane[i] >= crane[j] for i, j in in_one_bay):
            order = np.argsort(one_way_key(vessel, tasks, crane), kind="stable")
            makespans.append(decode(vessel, new_schedule(vessel, order, crane)))
    return min(makespans)


@pytest.mark.parametrize("seed", range(15))
def test_a_large_one_way_beam_prunes_no_best_assignment(seed):
    converter = VesselConverter(
        generate("qcsp", {"seed": seed, "tasks": 7, "bays": 7, "cranes": 3})
    )
    vessel, place = converter.vessel, Incumbent(converter, None).schedule.place
    target, size = best_rightward_makespan(vessel), BeamSize(30, 1000)
    schedule = found_by(Beam(OrientedVessel(vessel, 1), target, size, False, place, new_rng(seed)))
    assert decode(vessel, schedule) == target


def test_the_example_in_the_manual_holds():
    assert [example.after([tasks])[0] for tasks in ("ghi", "gi", "gh")] == [7, 2, 1]
    assert example.beam_schedule(width=1) is None
    schedule = example.beam_schedule(width=4)
    assert decode(example.VESSEL, schedule) == 31
    assert schedule.crane.tolist() == [0, 0, 0, 0, 1, 1, 2, 1, 2]
