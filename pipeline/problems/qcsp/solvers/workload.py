"""A vessel as the exact solvers model it. They use no kernel, so that they can check vns."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pipeline.model.fields import mode_of
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.numbering import Adjacency, adjacency, plan_of, respecting_precedence
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.toolkit.solving.exact.scaling import Scaling, scaling_of

_LEAST_LOAD = 1e-9  # Of a bay, so that a vessel without work can be divided too.
_AFTER_ALL = 1e15  # A priority later than any start.


class Timetable(NamedTuple):
    """Holds each task's crane and earliest start, when tasks claim the rail in ``order``."""

    order: list[int]
    crane: list[int]
    start: list[float]
    makespan: float


@dataclass(frozen=True)
class Workload:
    """Holds a vessel whose tasks and cranes are numbered in the instance's order."""

    instance: QcspInstance
    duration: list[float]
    bay: list[int]
    cranes_for: list[list[int]]  # Those that the rail and any pin allow for each task.
    ready: list[float]
    travel: float
    spacing: int
    precedence: list[tuple[int, int]]
    non_simultaneous: list[tuple[int, int]]  # Those listed.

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
        non_simultaneous = ((number[i], number[j]) for i, j in instance.non_simultaneous)
        return cls(
            instance,
            duration=[mode_of(task.duration) for task in instance.tasks],
            bay=[task.bay for task in instance.tasks],
            cranes_for=cranes_for,
            ready=[crane.ready for crane in instance.cranes],
            travel=instance.travel_time,
            spacing=spacing,
            precedence=sorted({(number[i], number[j]) for i, j in instance.precedence}),
            non_simultaneous=sorted({(min(pair), max(pair)) for pair in non_simultaneous}),
        )

    @property
    def tasks(self) -> range:
        return range(len(self.bay))

    @property
    def cranes(self) -> range:
        return range(len(self.ready))

    @cached_property
    def horizon(self) -> float:
        """Return time enough to do the tasks one at a time, in any order and on any cranes."""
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

    def gap(self, i: int, v: int, j: int, w: int) -> float | None:
        """Return the time due between task i on crane v and j on w. None if they may overlap."""
        ahead = self.bay[i] - self.bay[j] - self.spacing * (v - w)
        return self.travel * abs(ahead) if v == w or ahead * (w - v) > 0 else None

    def windows(self) -> Iterator[list[int]]:
        """Yield the groups of tasks that lie too close for any two to overlap."""
        for first in sorted(set(self.bay)):
            yield [i for i in self.tasks if first <= self.bay[i] < first + self.spacing]

    def window_bound(self, tasks: list[int]) -> float:
        """Return the least makespan if these tasks run one at a time."""
        return min(map(self.earliest_start, tasks)) + sum(self.duration[i] for i in tasks)

    def near_equal_loads(self, leeway: float) -> Self:
        """Confine each task to the cranes that get its bay if all get the same work.

        A crane's stretch may reach further to either side, by ``leeway`` times that work.
        """
        place = np.unique(self.bay, return_inverse=True)[1]
        load = np.bincount(place, self.duration) + _LEAST_LOAD
        load *= len(self.ready) / load.sum()
        middle, reach = load.cumsum() - load / 2, load / 2 + leeway if leeway else 0
        ends = np.floor([middle - reach, middle + reach]).astype(int)[:, place].T
        clipped = (
            np.clip(end, own[0], own[-1]) for end, own in zip(ends, self.cranes_for, strict=True)
        )
        return replace(self, cranes_for=[list(range(first, last + 1)) for first, last in clipped])

    def timetable(self, crane: Sequence[int], priority: Sequence[float]) -> Timetable:
        """Work out times that keep every rule exactly, whatever a solver's tolerance or unit."""
        cranes, bays = np.array(crane), np.array(self.bay)
        position = bays - self.spacing * cranes
        start = np.array([self.arrival(k, self.bay[i]) for i, k in enumerate(crane)], float)
        order, final = respecting_precedence(self._successors, priority).tolist(), [0.0] * len(bays)
        for i in order:
            final[i] = float(start[i])
            finish, ahead = final[i] + self.duration[i], position - position[i]
            conflict = (cranes == crane[i]) | (ahead * (cranes - crane[i]) < 0)
            np.maximum(start, finish + self.travel * np.abs(ahead), out=start, where=conflict)
            start[self._delayed_by[i]] = np.maximum(start[self._delayed_by[i]], finish)
        makespan = max(begin + length for begin, length in zip(final, self.duration, strict=True))
        return Timetable(order, list(crane), final, makespan)

    def following(self, plan: QcspPlan | None) -> Timetable:
        """Follow a plan as far as the rules allow. Tasks that it lacks come last, left to right."""
        rows = {row.task: row for row in plan.tasks} if plan else {}
        number = {crane.name: k for k, crane in enumerate(self.instance.cranes)}
        crane, start, equal = [], [], self.near_equal_loads(0).cranes_for
        for i, task in enumerate(self.instance.tasks):
            row, allowed = rows.get(task.name), self.cranes_for[i]
            wanted = number.get(row.crane if row else "", equal[i][0])
            crane.append(min(max(wanted, allowed[0]), allowed[-1]))
            position = task.bay - self.spacing * crane[i]
            start.append(row.start + self.duration[i] / 2 if row else _AFTER_ALL + position)
        return self.timetable(crane, start)

    def plan(self, timetable: Timetable) -> QcspPlan:
        finishes = [timetable.start[i] + self.duration[i] for i in self.tasks]
        return plan_of(self.instance, timetable.crane, timetable.start, finishes)

    @cached_property
    def _successors(self) -> Adjacency:
        return adjacency(len(self.bay), np.array(self.precedence, np.int64).reshape(-1, 2))

    @cached_property
    def _delayed_by(self) -> list[list[int]]:
        """List for each task those that a listed pair makes wait for it if it goes first."""
        others: list[list[int]] = [[] for _ in self.tasks]
        for i, j in self.precedence + self.non_simultaneous:
            others[i].append(j)
        for i, j in self.non_simultaneous:
            others[j].append(i)
        return others
