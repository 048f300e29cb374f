"""A vessel by numbers, as the exact solvers model it."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pipeline.model.fields import mode_of
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import CraneTask, QcspPlan
from pipeline.solving.exact.scaling import Scaling, scaling_of


class Timetable(NamedTuple):
    """Each task's crane and earliest start, when tasks claim the rail in ``order``."""

    order: list[int]
    crane: list[int]
    start: list[float]
    makespan: float


@dataclass(frozen=True)
class Workload:
    instance: QcspInstance
    duration: list[float]
    bay: list[int]
    cranes_for: list[list[int]]  # Those that the rail and any pin allow for each task.
    ready: list[float]
    travel: float
    spacing: int
    precedence: list[tuple[int, int]]
    exclusive: list[tuple[int, int]]  # The listed non-simultaneous pairs.

    @classmethod
    def of(cls, instance: QcspInstance) -> Self:
        number = {task.name: i for i, task in enumerate(instance.tasks)}
        spacing = instance.safety_margin + 1
        first, last = instance.rail or (-np.inf, np.inf)
        last -= spacing * (len(instance.cranes) - 1)
        cranes_for = [
            [
                k
                for k, crane in enumerate(instance.cranes)
                if task.crane in (None, crane.name) and first <= task.bay - spacing * k <= last
            ]
            for task in instance.tasks
        ]
        exclusive = ((number[i], number[j]) for i, j in instance.non_simultaneous)
        return cls(
            instance,
            duration=[mode_of(task.duration) for task in instance.tasks],
            bay=[task.bay for task in instance.tasks],
            cranes_for=cranes_for,
            ready=[crane.ready for crane in instance.cranes],
            travel=instance.travel_time,
            spacing=spacing,
            precedence=sorted({(number[i], number[j]) for i, j in instance.precedence}),
            exclusive=sorted({(min(pair), max(pair)) for pair in exclusive}),
        )

    @property
    def tasks(self) -> range:
        return range(len(self.bay))

    @property
    def cranes(self) -> range:
        return range(len(self.ready))

    @cached_property
    def horizon(self) -> float:
        """Time enough to do the tasks one at a time, in any order and on any cranes."""
        bays = [*self.bay, *(crane.bay for crane in self.instance.cranes)]
        widest = max(bays) - min(bays) + self.spacing * (len(self.ready) - 1)
        return max(self.ready) + sum(self.duration) + self.travel * (widest * len(self.bay) + 1)

    def scaling(self, most_units: float) -> Scaling:
        return scaling_of([*self.duration, *self.ready, self.travel], self.horizon, most_units)

    def with_times(self, convert: Callable[[float], float]) -> Self:
        duration, ready = list(map(convert, self.duration)), list(map(convert, self.ready))
        return replace(self, duration=duration, ready=ready, travel=convert(self.travel))

    def arrival(self, crane: int, bay: int) -> float:
        return self.ready[crane] + self.travel * abs(self.instance.cranes[crane].bay - bay)

    def earliest_start(self, task: int) -> float:
        return min(self.arrival(crane, self.bay[task]) for crane in self.cranes_for[task])

    def pause(self, i: int, v: int, j: int, w: int) -> float | None:
        """The time needed between task i on crane v and j on w. None if they may overlap."""
        ahead = self.bay[i] - self.bay[j] - self.spacing * (v - w)
        return self.travel * abs(ahead) if v == w or ahead * (w - v) > 0 else None

    def neighbourhoods(self) -> Iterator[list[int]]:
        """Groups of tasks that lie too close for any two to overlap."""
        for first in sorted(set(self.bay)):
            yield [i for i in self.tasks if first <= self.bay[i] < first + self.spacing]

    def near_equal_shares(self, leeway: float) -> Self:
        """With each task confined to the cranes that get its bay if all get the same work.

        A share may reach ``leeway`` shares further to either side.
        """
        place = np.unique(self.bay, return_inverse=True)[1]
        load = np.bincount(place, self.duration) + 1e-9
        load *= len(self.ready) / load.sum()
        middle, reach = load.cumsum() - load / 2, load / 2 + leeway if leeway else 0
        ends = np.floor([middle - reach, middle + reach]).astype(int)[:, place].T
        clipped = (
            np.clip(end, own[0], own[-1]) for end, own in zip(ends, self.cranes_for, strict=True)
        )
        return replace(self, cranes_for=[list(range(first, last + 1)) for first, last in clipped])

    def timetable(self, crane: Sequence[int], priority: Sequence[float]) -> Timetable:
        """Times that keep every rule exactly, whatever tolerance or unit a solver worked in."""
        cranes, bays = np.array(crane), np.array(self.bay)
        position = bays - self.spacing * cranes
        start = np.array([self.arrival(k, self.bay[i]) for i, k in enumerate(crane)], float)
        order, final = self._in_order(priority), [0.0] * len(crane)
        for i in order:
            final[i] = float(start[i])
            finish, ahead = final[i] + self.duration[i], position - position[i]
            conflict = (cranes == crane[i]) | (ahead * (cranes - crane[i]) < 0)
            np.maximum(start, finish + self.travel * np.abs(ahead), out=start, where=conflict)
            start[self._held_up_by[i]] = np.maximum(start[self._held_up_by[i]], finish)
        makespan = max(begin + length for begin, length in zip(final, self.duration, strict=True))
        return Timetable(order, list(crane), final, makespan)

    def retimed(self, crane: Sequence[int], start: Sequence[float]) -> Timetable:
        """Midpoints order any two tasks that do not overlap, also those of no duration."""
        return self.timetable(crane, [start[i] + self.duration[i] / 2 for i in self.tasks])

    def following(self, plan: QcspPlan | None) -> Timetable:
        """As close to a plan as the rules allow. Tasks that it lacks come last, in a sweep."""
        rows = {row.task: row for row in plan.tasks} if plan else {}
        number = {crane.name: k for k, crane in enumerate(self.instance.cranes)}
        crane, start, shares = [], [], self.near_equal_shares(0).cranes_for
        for i, task in enumerate(self.instance.tasks):
            row, allowed = rows.get(task.name), self.cranes_for[i]
            wanted = number.get(row.crane if row else "", shares[i][0])
            crane.append(min(max(wanted, allowed[0]), allowed[-1]))
            position = task.bay - self.spacing * crane[i]
            start.append(row.start + self.duration[i] / 2 if row else 1e15 + position)
        return self.timetable(crane, start)

    def plan(self, timetable: Timetable) -> QcspPlan:
        cranes = self.instance.cranes
        rows = tuple(
            CraneTask(
                task=task.name,
                crane=cranes[timetable.crane[i]].name,
                bay=task.bay,
                start=timetable.start[i],
                finish=timetable.start[i] + self.duration[i],
            )
            for i, task in enumerate(self.instance.tasks)
        )
        return QcspPlan(tasks=rows, objective=timetable.makespan)

    @cached_property
    def _successors(self) -> list[list[int]]:
        successors: list[list[int]] = [[] for _ in self.tasks]
        for i, j in self.precedence:
            successors[i].append(j)
        return successors

    @cached_property
    def _held_up_by(self) -> list[list[int]]:
        others = [list(successors) for successors in self._successors]
        for i, j in self.exclusive:
            others[i].append(j)
            others[j].append(i)
        return others

    def _in_order(self, priority: Sequence[float]) -> list[int]:
        """Lowest priority first, but no task before a predecessor."""
        waiting_for = np.bincount([j for _, j in self.precedence], minlength=len(self.bay)).tolist()
        free = sorted((priority[i], i) for i in self.tasks if not waiting_for[i])
        order = []
        while free:
            order.append(heapq.heappop(free)[1])
            for j in self._successors[order[-1]]:
                waiting_for[j] -= 1
                if not waiting_for[j]:
                    heapq.heappush(free, (priority[j], j))
        return order
