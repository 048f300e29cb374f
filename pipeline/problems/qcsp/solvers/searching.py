"""What the crane searches share: a vessel as their arrays, the best schedule, and the warm-up."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from kernels.common.arrays import Floats
from kernels.qcsp.schedule import CraneSchedule, copy_of, decode, new_schedule
from pipeline.model.plan import Plan
from pipeline.problems.qcsp.arrays import order_by_bay, vessel_arrays
from pipeline.problems.qcsp.instance import Crane, QcspInstance, Task
from pipeline.problems.qcsp.numbering import plan_of, respecting_precedence
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.qcsp.solvers.starts import nearest_cranes, one_way_schedule
from pipeline.toolkit.solving.contract import Request
from pipeline.toolkit.solving.slices import compile_once

_LARGEST_DENOMINATOR = 100_000  # Of a common unit. A finer one would not tighten any bound.
_LARGEST_SUM = 2.0**44  # Sums of whole numbers stay exact in floating point well beyond this.
_ROUNDING = 1e-15  # A time counts as a whole number of units if it is this close, relatively.
_FINEST_RESOLUTION = 1e-7  # Where times share no unit, closer makespans count as equal.

_LEAST_GAIN = 0.75  # In resolutions. Just under 1, so that rounding hides no better schedule.


class VesselConverter:
    """Converts an instance to the searches' arrays, and their schedules to plans.

    In the arrays, tasks are numbered by bay and times are in their common unit.
    """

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
        """Tell whether some crane may do each task, which is all that a plan needs to exist."""
        return bool((self.vessel.first_crane <= self.vessel.last_crane).all())

    def real_time(self, time: Any) -> Any:
        """Convert a kernel's time, or an array of them, to the instance's units."""
        return time * self._unit.numerator / self._unit.denominator

    def plan(self, schedule: CraneSchedule) -> QcspPlan:
        """Return the plan of a decoded schedule."""
        number = np.argsort(self._by_bay)
        starts = self.real_time(schedule.start)[number].tolist()
        finishes = self.real_time(schedule.start + self.vessel.duration)[number].tolist()
        return plan_of(self._instance, schedule.crane[number].tolist(), starts, finishes)

    def repaired(self, plan: QcspPlan, fallback: CraneSchedule) -> CraneSchedule:
        """Keep what can stand of a plan, in a schedule to decode. A valid plan gets no worse."""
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


class Incumbent:
    """Keeps the best schedule so far: at first the user's plan, repaired, or the greedy one."""

    def __init__(self, converter: VesselConverter, start: Plan | None) -> None:
        self._converter, self.vessel = converter, converter.vessel
        self.schedule = one_way_schedule(self.vessel, nearest_cranes(self.vessel))
        if isinstance(start, QcspPlan):
            self.schedule = converter.repaired(start, self.schedule)
        self.makespan = decode(self.vessel, self.schedule)
        self.bound = 0.0  # No schedule ends sooner.

    @property
    def target(self) -> float:
        """Return the time by which a schedule must end to be better."""
        return self.makespan - _LEAST_GAIN * self.vessel.resolution

    @property
    def optimal(self) -> bool:
        return self.target < self.bound

    @property
    def objective(self) -> float:
        return self._converter.real_time(self.makespan)

    def offer(self, schedule: CraneSchedule) -> bool:
        """Time a copy of the schedule in full, and keep it if it is better."""
        schedule = copy_of(schedule)
        makespan = decode(self.vessel, schedule)
        better = makespan <= self.target
        if better:
            self.schedule, self.makespan = schedule, makespan
        return better

    def plan(self) -> QcspPlan:
        return self._converter.plan(self.schedule)


def warm_up_with(solve: Callable[[QcspInstance, Request], object]) -> Callable[[], None]:
    """Return a warm-up that compiles a solver by running it on a toy vessel."""
    return lambda: compile_once("qcsp", lambda: solve(toy_vessel(), Request(iterations=3)))


def toy_vessel() -> QcspInstance:
    cranes = (Crane(name="left", bay=1), Crane(name="right", bay=3))
    tasks = tuple(Task(name=str(bay), bay=bay, duration=5 + 2 * bay) for bay in range(1, 6))
    return QcspInstance(travel_time=1, safety_margin=1, cranes=cranes, tasks=tasks)


def _common_unit(times: Floats, longest: float) -> Fraction | None:
    """Return the largest unit, such as 3 or 1/5, of which every time is a whole multiple."""
    denominator = 1
    while True:
        scaled = times * denominator
        inexact = np.abs(scaled - np.rint(scaled)) > _ROUNDING * scaled
        if denominator > _LARGEST_DENOMINATOR or longest * denominator > _LARGEST_SUM:
            return None
        if not inexact.any():
            multiples = np.rint(scaled).astype(np.int64)
            return Fraction(int(np.gcd.reduce(multiples)) or 1, denominator)
        fraction = Fraction(times[inexact.argmax()]).limit_denominator(_LARGEST_DENOMINATOR)
        if denominator % fraction.denominator == 0:
            return None
        denominator = math.lcm(denominator, fraction.denominator)
