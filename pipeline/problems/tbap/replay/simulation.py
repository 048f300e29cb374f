"""A berth plan as berths, profiles and an order, replayed with other arrivals."""

import math

import numpy as np

from kernels.common.arrays import Floats, Ints, Ints32
from kernels.tbap.replay import BerthDecisions, ReplayWeek, new_block, replay, replay_overruns
from pipeline.model.errors import InputError
from pipeline.problems.tbap.arrays import InstanceArrays
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan

MOST_STEPS = 1_000_000  # Each takes two bytes in every lane, so this is about 250 MB.
_SLACK = 1e-7  # In steps: work that rounding puts just past a step does not open another.


def arrival_steps(times: Floats) -> Ints32:
    """Round arrivals up to whole steps that are never below 0, as ranking does."""
    return np.ceil(np.maximum(times, 0)).astype(np.int32)


def overrun_steps(work: Floats, stay: Ints) -> Ints32:
    """Return by how many whole steps each vessel's work outlasts its stay. None leaves early."""
    return np.clip(np.ceil(work - _SLACK) - stay[:, None], 0, MOST_STEPS).astype(np.int32)


class BerthReplay:
    """Replays the plans of one instance, for arrivals up to ``last_arrival``.

    ``overrun`` is the most steps by which all stays together may be longer than planned.
    """

    def __init__(self, instance: TbapInstance, last_arrival: float, overrun: int = 0) -> None:
        self.instance, self.arrays = instance, InstanceArrays(instance, instance.vessels)
        self.week = _replay_week(self.arrays, math.ceil(last_arrival), overrun)
        self.block = new_block(self.week)

    def stays_of(self, plan: TbapPlan) -> BerthDecisions:
        """Return the decisions of a valid plan."""
        rows = sorted(plan.vessels, key=lambda row: self.arrays.vessel_number[row.vessel])
        start = np.array([row.start for row in rows], np.int64)
        return BerthDecisions(
            order=np.argsort(start, kind="stable").astype(np.int64),
            berth=np.array([self.arrays.berth_number[row.berth] for row in rows], np.int64),
            profile=self.arrays.first_profile[:-1] + np.array([row.profile for row in rows]),
            start=start,
        )

    def plan_of(self, stays: BerthDecisions) -> TbapPlan:
        return self.arrays.plan(stays.berth, stays.profile, stays.start)

    def starts(
        self, stays: BerthDecisions, arrivals: Ints32, overruns: Ints32 | None = None
    ) -> Ints32:
        """Return each vessel's start in each lane of a block of arrivals."""
        if overruns is None:
            replay(self.week, stays, arrivals, self.block)
        else:
            replay_overruns(self.week, stays, arrivals, overruns, self.block)
        return self.block.start.copy()

    def last_timely_starts(self, stays: BerthDecisions) -> Ints:
        """Return the last starts that neither miss the window nor outlast the berth's opening."""
        before_closing = self.week.closes[stays.berth] - self.week.length[stays.profile]
        return np.minimum(self.week.latest_start, before_closing)


def _replay_week(arrays: InstanceArrays, last_arrival: int, overrun: int) -> ReplayWeek:
    instance, first_profile = arrays.instance, arrays.first_profile[:-1]
    # At worst the vessels are served one after another, once the last has arrived.
    longest = np.maximum.reduceat(arrays.length + arrays.stride, first_profile)
    steps = max(last_arrival, instance.horizon) + int(longest.sum()) + overrun
    if steps > MOST_STEPS:
        raise InputError(
            f"a replay could run until step {steps:,}, and the limit is {MOST_STEPS:,}. "
            "Use longer steps, shorter shifts or a narrower spread of times."
        )
    capacity = np.full(steps, max(instance.capacities()), np.int16)
    capacity[: instance.horizon] = instance.capacities()
    last_chance = np.full(len(arrays.owner), -1)
    for closes in set(arrays.closes.tolist()):
        last, opens = arrays.last_starts(closes), arrays.opens[:, arrays.closes == closes].min(1)
        last_chance = np.maximum(last_chance, np.where(last >= opens[arrays.owner], last, -1))
    return ReplayWeek(
        capacity=capacity,
        cranes=arrays.cranes.astype(np.int16),
        first_crane=arrays.first_crane,
        length=arrays.length,
        stride=arrays.stride,
        closes=arrays.closes,
        latest_start=arrays.latest_start,
        last_chance=np.maximum.reduceat(last_chance, first_profile),
    )
