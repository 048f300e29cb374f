import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kernels.common.lanes import LANES
from pipeline.model.errors import InputError
from pipeline.problems.tbap.checker import check
from pipeline.problems.tbap.generator import generate
from pipeline.problems.tbap.replay.simulation import BerthReplay, arrival_steps
from tests.analysis.risk.support import some_plan, with_times
from tests.support.naive_replays import berth_starts
from tests.support.strategies import tbap_instances

weeks, seeds = tbap_instances(max_vessels=5), st.integers(0, 10**6)


def late_arrivals(instance, seed, latest):
    shape = (len(instance.vessels), LANES)
    return np.random.default_rng(seed).integers(0, latest + 1, shape, np.int32)


@settings(max_examples=80)
@given(weeks, seeds)
def test_every_lane_agrees_with_the_rules(instance, seed):
    plan, replay = some_plan(instance), BerthReplay(instance, 14)
    for arrivals in (late_arrivals(instance, seed, 14), late_arrivals(instance, seed, 5)):
        expected = [berth_starts(instance, plan, sample) for sample in arrivals.T[::9].tolist()]
        assert replay.starts(replay.stays_of(plan), arrivals).T[::9].tolist() == expected


@given(weeks, seeds)
def test_a_vessel_that_overruns_keeps_its_berth_and_cranes(instance, seed):
    plan, replay = some_plan(instance), BerthReplay(instance, 7, 3 * len(instance.vessels))
    for turn in (0, 2):
        arrivals = late_arrivals(instance, seed + turn, 7)
        overruns = late_arrivals(instance, seed + turn + 1, 3)
        lanes = zip(arrivals.T[::9].tolist(), overruns.T[::9].tolist(), strict=True)
        starts = replay.starts(replay.stays_of(plan), arrivals, overruns).T[::9].tolist()
        assert starts == [berth_starts(instance, plan, *lane) for lane in lanes]


@given(weeks, seeds)
def test_the_checker_faults_exactly_the_vessels_that_miss_their_windows(instance, seed):
    replay, arrivals = BerthReplay(instance, 7), late_arrivals(instance, seed, 7)
    stays = replay.stays_of(some_plan(instance))
    for arrival, start in zip(arrivals.T[:8], replay.starts(stays, arrivals).T, strict=False):
        verdict = check(with_times(instance, arrival), replay.plan_of(stays._replace(start=start)))
        missed = np.flatnonzero(start > replay.last_timely_starts(stays))
        assert {fault.rule for fault in verdict.violations} <= {"window", "closed"}
        assert {fault.names[0] for fault in verdict.violations} == {f"V{i}" for i in missed}
        assert set(np.flatnonzero(arrival > replay.week.last_chance)) <= set(missed)


@given(weeks)
def test_with_no_spread_the_plan_happens(instance):
    replay = BerthReplay(instance, 5)
    stays = replay.stays_of(some_plan(instance))
    punctual = np.array([[vessel.arrival] * LANES for vessel in instance.vessels], np.int32)
    assert (stays.start == replay.starts(stays, punctual).T).all()


def test_arrivals_are_rounded_up_and_never_negative():
    assert arrival_steps(np.array([-1.5, 0, 0.01, 3, 3.5])).tolist() == [0, 0, 1, 3, 4]


def test_arrivals_in_the_far_future_are_refused():
    with pytest.raises(InputError, match="narrower spread"):
        BerthReplay(generate(vessels=5), 1e9)
