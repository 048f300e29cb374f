import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kernels.common.lanes import LANES
from kernels.qcsp.replay import TaskSequence
from pipeline.problems.qcsp.checker import check
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.numbering import respecting_precedence
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.qcsp.replay.simulation import CraneReplay
from tests.analysis.risk.support import some_plan, with_times
from tests.support.naive_replays import crane_finishes
from tests.support.strategies import qcsp_instances

seeds = st.integers(0, 10**6)


def any_sequence(replay, random):
    tasks, cranes = len(replay.instance.tasks), len(replay.instance.cranes)
    order = respecting_precedence(replay.vessel.successors, random.random(tasks).tolist())
    return TaskSequence(order, random.integers(cranes, size=tasks))


@settings(max_examples=100)
@given(qcsp_instances(max_tasks=12, max_cranes=4), seeds)
def test_every_lane_agrees_with_the_rules(instance, seed):
    random, replay = np.random.default_rng(seed), CraneReplay(instance)
    sequence = any_sequence(replay, random)
    block = random.integers(0, 9, (len(instance.tasks), LANES)) * 1.5
    replay.follow(sequence)
    expected = [max(crane_finishes(instance, *sequence, durations)) for durations in block.T[::9]]
    assert replay.makespans(block)[::9] == pytest.approx(expected)


@given(qcsp_instances(max_tasks=8), seeds)
def test_a_replayed_schedule_passes_the_checker_on_the_sampled_times(instance, seed):
    replay = CraneReplay(instance)
    replay.follow(replay.sequence_of(some_plan(instance)))
    durations = np.random.default_rng(seed).random(len(instance.tasks)) * 20
    assert check(with_times(instance, durations), replay.schedule(durations)).valid


@settings(max_examples=100)
@given(qcsp_instances(max_tasks=10), seeds)
def test_with_no_spread_no_task_starts_later_than_planned(instance, seed):
    random = np.random.default_rng(seed)
    durations = random.choice([0, 0, 0, 0.1, 2], len(instance.tasks))  # Ties are the hard part.
    replay = CraneReplay(with_times(instance, durations))
    replay.follow(any_sequence(replay, random))
    plan = replay.schedule(durations)
    shuffled = [plan.tasks[i] for i in random.permutation(len(durations))]
    replay.follow(replay.sequence_of(QcspPlan(tasks=shuffled)))
    for planned, happened in zip(plan.tasks, replay.schedule(durations).tasks, strict=True):
        assert happened.start <= planned.start + 1e-9


def test_an_instant_task_stays_first_when_rounding_puts_it_a_hair_later():
    instance = QcspInstance(
        travel_time=1,
        safety_margin=0,
        cranes=[{"name": "A", "bay": 1}],
        tasks=[
            {"name": "long", "bay": 1, "duration": 5},
            {"name": "nil", "bay": 1, "duration": 0},
        ],
    )
    rows = [{"task": t, "crane": "A", "start": s} for t, s in (("long", 0), ("nil", 1e-9))]
    assert CraneReplay(instance).sequence_of(QcspPlan(tasks=rows)).order.tolist() == [1, 0]


def test_an_order_against_precedence_is_refused():
    instance = QcspInstance(
        travel_time=1,
        safety_margin=0,
        cranes=[{"name": "A", "bay": 1}],
        tasks=[{"name": name, "bay": 1, "duration": 5} for name in "ab"],
        precedence=[("a", "b")],
    )
    with pytest.raises(ValueError, match="precedence"):
        CraneReplay(instance).follow(TaskSequence(np.array([1, 0]), np.array([0, 0])))
