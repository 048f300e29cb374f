"""From an instance to the arrays that the searches work on, and from their schedules to plans."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from kernels.common.arrays import Floats
from kernels.qcsp.schedule import CraneSchedule, new_schedule
from pipeline.problems.qcsp.arrays import order_by_bay, vessel_arrays
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.numbering import plan_of, respecting_precedence
from pipeline.problems.qcsp.plan import QcspPlan

_LARGEST_DENOMINATOR = 100_000  # Of a common unit. A finer one would not tighten any bound.
_LARGEST_SUM = 2.0**44  # Sums of whole numbers stay exact in floating point well beyond this.
_ROUNDING = 1e-15  # A time counts as a whole number of units if it is this close, relatively.
_FINEST_RESOLUTION = 1e-7  # Where times share no unit, closer makespans count as equal.


class VesselConverter:
    """An instance in the searches' terms: tasks numbered by bay, and times in their common unit."""

    def __init__(self, instance: QcspInstance) -> None:
        self._instance, self._by_bay = instance, order_by_bay(instance)
        self._tasks = [instance.tasks[place] for place in self._by_bay.tolist()]
        given = vessel_arrays(instance, self._tasks)
        times = np.concatenate([[given.travel_time], given.ready, given.duration])
        bays = np.concatenate([given.bay, given.crane_bay])
        longest = float(times.sum() + given.travel_time * np.ptp(bays))
        unit = _common_unit(times, longest)
        self._unit = unit or Fraction(1)
        if unit:
            times = np.rint(times / float(unit))
        ready, duration = np.split(times[1:], [len(given.ready)])
        resolution = 1.0 if unit else max(_FINEST_RESOLUTION, longest / _LARGEST_SUM)
        self.vessel = given._replace(
            travel_time=float(times[0]), ready=ready, duration=duration, resolution=resolution
        )

    @property
    def reachable(self) -> bool:
        """Whether some crane may do each task, which is all that a plan needs to exist."""
        return bool((self.vessel.first_crane <= self.vessel.last_crane).all())

    def real_time(self, time: Any) -> Any:
        """A kernel's time, or an array of them, in the instance's units."""
        return time * self._unit.numerator / self._unit.denominator

    def plan(self, schedule: CraneSchedule) -> QcspPlan:
        """The plan of a decoded schedule."""
        number = np.argsort(self._by_bay)
        starts = self.real_time(schedule.start)[number].tolist()
        finishes = self.real_time(schedule.start + self.vessel.duration)[number].tolist()
        return plan_of(self._instance, schedule.crane[number].tolist(), starts, finishes)

    def repaired(self, plan: QcspPlan, fallback: CraneSchedule) -> CraneSchedule:
        """A schedule to decode that keeps what it can of a plan. A valid one gets no worse."""
        vessel, crane, start = self.vessel, fallback.crane.copy(), self.real_time(fallback.start)
        number = {task.name: i for i, task in enumerate(self._tasks)}
        crane_number = {own.name: k for k, own in enumerate(self._instance.cranes)}
        for row in plan.tasks:
            if (task := number.get(row.task)) is not None:
                start[task], crane[task] = row.start, crane_number.get(row.crane, crane[task])
        # By midpoints, a task of no duration goes before another that starts with it.
        middle = start + self.real_time(vessel.duration) / 2
        order = respecting_precedence(vessel.successors, middle.tolist())
        return new_schedule(vessel, order, crane.clip(vessel.first_crane, vessel.last_crane))


def _common_unit(times: Floats, longest: float) -> Fraction | None:
    """The largest unit, such as 3 or 1/5, of which every time is a whole multiple."""
    denominator = 1
    while True:
        scaled = times * denominator
        broken = np.abs(scaled - np.rint(scaled)) > _ROUNDING * scaled
        if denominator > _LARGEST_DENOMINATOR or longest * denominator > _LARGEST_SUM:
            return None
        if not broken.any():
            whole = np.rint(scaled).astype(np.int64)
            return Fraction(int(np.gcd.reduce(whole)) or 1, denominator)
        fraction = Fraction(times[broken.argmax()]).limit_denominator(_LARGEST_DENOMINATOR)
        if denominator % fraction.denominator == 0:
            return None
        denominator = math.lcm(denominator, fraction.denominator)
