"""A berth plan as berths, profiles and an order, replayed with other arrivals."""

import math
from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from kernels.common.arrays import Floats, Ints
from kernels.tbap.replay import Quay, Stays, Steps, new_happened, replay
from pipeline.model.errors import InputError
from pipeline.problems.tbap.instance import Profile, TbapInstance, Vessel
from pipeline.problems.tbap.plan import Berthing, TbapPlan

MOST_STEPS = 1_000_000


def arrival_steps(times: Floats) -> Steps:
    """As in ranking, an arrival is rounded up to a whole step and is never below 0."""
    return np.ceil(np.maximum(times, 0)).astype(np.int32)


class BerthReplay:
    """Replays the plans of one instance, for arrivals up to ``last_arrival``."""

    def __init__(self, instance: TbapInstance, last_arrival: float) -> None:
        self.instance = instance
        counts = (len(vessel.profiles) for vessel in instance.vessels)
        self.first_profile = np.array([*accumulate(counts, initial=0)], np.int64)
        self.profiles = [profile for vessel in instance.vessels for profile in vessel.profiles]
        self.quay = self._quay(math.ceil(last_arrival))
        self.happened = new_happened(self.quay)

    def stays_of(self, plan: TbapPlan) -> Stays:
        """The decisions of a valid plan."""
        berth_number = {berth.name: k for k, berth in enumerate(self.instance.berths)}
        row_of = {row.vessel: row for row in plan.vessels}
        rows = [row_of[vessel.name] for vessel in self.instance.vessels]
        start = np.array([row.start for row in rows], np.int64)
        return Stays(
            order=np.argsort(start, kind="stable").astype(np.int64),
            berth=np.array([berth_number[row.berth] for row in rows], np.int64),
            profile=self.first_profile[:-1] + np.array([row.profile for row in rows], np.int64),
            start=start,
        )

    def plan_of(self, stays: Stays) -> TbapPlan:
        rows = (
            Berthing(
                vessel=vessel.name,
                berth=self.instance.berths[stays.berth[i]].name,
                profile=int(stays.profile[i] - self.first_profile[i]),
                start=int(stays.start[i]),
                finish=int(stays.start[i]) + len(self.profiles[stays.profile[i]].cranes),
            )
            for i, vessel in enumerate(self.instance.vessels)
        )
        return TbapPlan(vessels=tuple(rows))

    def starts(self, stays: Stays, arrivals: Steps) -> Steps:
        """Each vessel's start in each lane of a block of arrivals."""
        replay(self.quay, stays, arrivals, self.happened)
        return self.happened.start.copy()

    def last_timely_starts(self, stays: Stays) -> Ints:
        lengths = np.diff(self.quay.first_step)[stays.profile]
        return np.minimum(self.quay.latest_start, self.quay.closes[stays.berth] - lengths)

    def _quay(self, last_arrival: int) -> Quay:
        instance = self.instance
        # At worst the vessels are served one after another, once the last has arrived.
        steps = max(last_arrival, instance.horizon) + sum(
            max(len(profile.cranes) + self._stride(profile) for profile in vessel.profiles)
            for vessel in instance.vessels
        )
        if steps > MOST_STEPS:
            raise InputError(
                f"a replay could run until step {steps:,}, and the limit is {MOST_STEPS:,}. "
                "Use longer steps, shorter shifts or a narrower spread of arrivals."
            )
        capacity = np.full(steps, max(instance.capacities()), np.int16)
        capacity[: instance.horizon] = instance.capacities()
        lengths = (len(profile.cranes) for profile in self.profiles)
        return Quay(
            capacity=capacity,
            first_step=np.array([*accumulate(lengths, initial=0)], np.int64),
            cranes=np.array([count for p in self.profiles for count in p.cranes], np.int16),
            stride=np.array([self._stride(profile) for profile in self.profiles], np.int64),
            closes=np.array([min(b.closes, instance.horizon) for b in instance.berths], np.int64),
            latest_start=np.array([vessel.latest_start for vessel in instance.vessels], np.int64),
            last_chance=np.array(
                [max(self._last_starts(vessel), default=-1) for vessel in instance.vessels],
                np.int64,
            ),
        )

    def _stride(self, profile: Profile) -> int:
        return 1 if profile.shift_offset is None else self.instance.steps_per_shift

    def _last_starts(self, vessel: Vessel) -> Iterator[int]:
        """The last start that window, shifts and opening hours allow each profile at each berth."""
        hours = {
            (berth.opens, min(berth.closes, self.instance.horizon))
            for berth in self.instance.berths
            if vessel.berths is None or berth.name in vessel.berths
        }
        for profile in vessel.profiles:
            for opens, closes in hours:
                last = min(vessel.latest_start, closes - len(profile.cranes))
                last -= (last - (profile.shift_offset or 0)) % self._stride(profile)
                if last >= opens:
                    yield last
