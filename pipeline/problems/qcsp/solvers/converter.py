"""From an instance to the arrays that kernels search, and from their schedules back to plans."""

import heapq
import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from kernels.common.arrays import Floats, Ints
from kernels.qcsp.schedule import CraneSchedule, decode, new_schedule
from kernels.qcsp.vessel import Links, VesselArrays
from pipeline.model.fields import mode_of
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import CraneTask, QcspPlan

_LARGEST_DENOMINATOR = 100_000
# Sums of whole numbers stay exact in floating point well beyond this.
_LARGEST_SUM = 2.0**44
# Where times share no unit, makespans closer than this count as equal.
_FINEST_GRAIN = 1e-7


class VesselConverter:
    """An instance in the kernels' terms: tasks renumbered, and times in their common unit."""

    def __init__(self, instance: QcspInstance) -> None:
        self._instance = instance
        self._crane_number = {crane.name: k for k, crane in enumerate(instance.cranes)}
        given = {task.name: i for i, task in enumerate(instance.tasks)}
        pairs = _without_shortcuts(_pairs(instance.precedence, given), len(given))
        bays = np.array([task.bay for task in instance.tasks], dtype=np.int64)
        order = respecting_precedence(_links(len(bays), pairs), bays.tolist())
        # The place in the instance of each of the kernels' tasks.
        self.given_place: Ints = order[np.argsort(bays[order], kind="stable")]
        self._tasks = [instance.tasks[place] for place in self.given_place.tolist()]
        self._number = {task.name: i for i, task in enumerate(self._tasks)}
        durations = [mode_of(task.duration) for task in self._tasks]
        readies = [crane.ready for crane in instance.cranes]
        times = np.array([instance.travel_time, *readies, *durations], dtype=float)
        span = np.ptp([*bays, *(crane.bay for crane in instance.cranes)])
        longest = float(times.sum() + instance.travel_time * span)
        unit = _common_unit(times, longest)
        self._unit = unit or Fraction(1)
        if unit:
            times = np.rint(times / float(unit))
        resolution = 1.0 if unit else max(_FINEST_GRAIN, longest / _LARGEST_SUM)
        self.vessel = self._vessel(bays[self.given_place], times, resolution)

    @property
    def reachable(self) -> bool:
        """Whether some crane may do each task, which is all that a plan needs to exist."""
        return bool((self.vessel.first_crane <= self.vessel.last_crane).all())

    def real_time(self, time: Any) -> Any:
        """A kernel's time, or an array of them, in the instance's units."""
        return time * self._unit.numerator / self._unit.denominator

    def plan(self, schedule: CraneSchedule) -> QcspPlan:
        """The plan of a decoded schedule, with its rows in the instance's order."""
        starts = self.real_time(schedule.start).tolist()
        finishes = self.real_time(schedule.start + self.vessel.duration).tolist()
        cranes = [self._instance.cranes[crane].name for crane in schedule.crane.tolist()]
        rows = [
            CraneTask(task=task.name, crane=crane, bay=task.bay, start=start, finish=finish)
            for task, crane, start, finish in zip(
                self._tasks, cranes, starts, finishes, strict=True
            )
        ]
        in_order = tuple(rows[task] for task in np.argsort(self.given_place).tolist())
        return QcspPlan(objective=max(finishes), tasks=in_order)

    def repaired(self, plan: QcspPlan, fallback: CraneSchedule) -> CraneSchedule:
        """A valid schedule that keeps what it can of a plan, and is no worse if that is valid."""
        vessel, crane, start = self.vessel, fallback.crane.copy(), self.real_time(fallback.start)
        for row in plan.tasks:
            if (task := self._number.get(row.task)) is not None:
                start[task] = row.start
                crane[task] = self._crane_number.get(row.crane, crane[task])
        # By midpoints, a task of no duration goes before another that starts with it.
        middle = start + self.real_time(vessel.duration) / 2
        order = respecting_precedence(vessel.successors, middle.tolist())
        schedule = new_schedule(vessel, order, crane.clip(vessel.first_crane, vessel.last_crane))
        decode(vessel, schedule)
        return schedule

    def _vessel(self, bay: Ints, times: Floats, resolution: float) -> VesselArrays:
        instance, number = self._instance, self._number
        tasks, cranes = len(bay), len(instance.cranes)
        before = _without_shortcuts(_pairs(instance.precedence, number), tasks)
        apart = _pairs(instance.non_simultaneous, number)
        # Tasks closer than this never overlap anyway.
        apart = apart[np.abs(bay[apart[:, 0]] - bay[apart[:, 1]]) > instance.safety_margin]
        first_crane, last_crane = self._crane_ranges(bay)
        return VesselArrays(
            bay=bay,
            duration=times[1 + cranes :].copy(),
            first_crane=first_crane,
            last_crane=last_crane,
            predecessors=_links(tasks, before[:, ::-1]),
            successors=_links(tasks, before),
            non_simultaneous=_links(tasks, np.concatenate([apart, apart[:, ::-1]])),
            crane_bay=np.array([crane.bay for crane in instance.cranes], dtype=np.int64),
            ready=times[1 : 1 + cranes].copy(),
            travel_time=float(times[0]),
            spacing=instance.safety_margin + 1,
            resolution=resolution,
        )

    def _crane_ranges(self, bay: Ints) -> tuple[Ints, Ints]:
        rightmost, spacing = len(self._instance.cranes) - 1, self._instance.safety_margin + 1
        pins = [task.crane or "" for task in self._tasks]
        first = np.array([self._crane_number.get(pin, 0) for pin in pins], dtype=np.int64)
        last = np.array([self._crane_number.get(pin, rightmost) for pin in pins], dtype=np.int64)
        if rail := self._instance.rail:
            first = np.maximum(first, rightmost - (rail[1] - bay) // spacing)
            last = np.minimum(last, (bay - rail[0]) // spacing)
        return first, last


def respecting_precedence(successors: Links, priority: Sequence[Any]) -> Ints:
    """The tasks by rising priority, except that each waits for its predecessors."""
    begin, linked = successors.begin.tolist(), successors.task.tolist()
    waits = np.bincount(successors.task, minlength=len(priority)).tolist()
    free = sorted((priority[task], task) for task, count in enumerate(waits) if not count)
    order = []
    while free:
        _, task = heapq.heappop(free)
        order.append(task)
        for successor in linked[begin[task] : begin[task + 1]]:
            waits[successor] -= 1
            if not waits[successor]:
                heapq.heappush(free, (priority[successor], successor))
    return np.array(order, dtype=np.int64)


def _pairs(names: Iterable[tuple[str, str]], number: Mapping[str, int]) -> Ints:
    numbers = [number[name] for pair in names for name in pair]
    return np.array(numbers, dtype=np.int64).reshape(-1, 2)


def _without_shortcuts(pairs: Ints, tasks: int) -> Ints:
    """Drop pairs that a chain of consecutive tasks implies: files tend to list them all."""
    before, after = pairs.T
    breaks = np.ones(tasks, dtype=np.int64)
    breaks[after[after == before + 1]] = 0
    chain = breaks.cumsum()
    return pairs[(after <= before + 1) | (chain[before] != chain[after])]


def _links(tasks: int, pairs: Ints) -> Links:
    source, target = np.divmod(np.unique(pairs[:, 0] * tasks + pairs[:, 1]), tasks)
    return Links(np.searchsorted(source, np.arange(tasks + 1)).astype(np.int64), target)


def _common_unit(times: Floats, longest: float) -> Fraction | None:
    """The largest unit, such as 3 or 1/5, of which every time is a whole multiple."""
    denominator = 1
    while True:
        scaled = times * denominator
        broken = np.abs(scaled - np.rint(scaled)) > 1e-15 * scaled
        if denominator > _LARGEST_DENOMINATOR or longest * denominator > _LARGEST_SUM:
            return None
        if not broken.any():
            whole = np.rint(scaled).astype(np.int64)
            return Fraction(int(np.gcd.reduce(whole)) or 1, denominator)
        fraction = Fraction(times[broken.argmax()]).limit_denominator(_LARGEST_DENOMINATOR)
        if denominator % fraction.denominator == 0:
            return None
        denominator = math.lcm(denominator, fraction.denominator)
