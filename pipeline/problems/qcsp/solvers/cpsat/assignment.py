"""Which crane does which task, and what that alone says about the makespan."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from pipeline.problems.qcsp.solvers.workload import Timetable, Workload
from pipeline.toolkit.solving.exact.sat import Value


class AssignmentModel:
    """A relaxation by itself, and the base of the other models. Its times must be whole."""

    def __init__(self, work: Workload, least: int, most: int) -> None:
        self.work, self.most = work, most
        self.model = model = cp_model.CpModel()
        self.makespan = model.new_int_var(least, most, "")
        self.on = [{k: model.new_bool_var("") for k in cranes} for cranes in work.cranes_for]
        self.tasks_in: list[dict[int, list[int]]] = [defaultdict(list) for _ in work.cranes]
        for i, cranes in enumerate(self.on):
            model.add_exactly_one(cranes.values())
            for k in cranes:
                self.tasks_in[k][work.bay[i]].append(i)
        self.visits = [{bay: self._visit(k, bay) for bay in self.tasks_in[k]} for k in work.cranes]
        self._cover_work_and_travel()
        model.minimize(self.makespan)

    def load(self, crane: int, bay: int) -> Any:
        tasks = self.tasks_in[crane].get(bay, [])
        return sum(self.work.duration[i] * self.on[i][crane] for i in tasks)

    def cranes(self, value: Value) -> list[int]:
        return [next(k for k, chosen in own.items() if value(chosen)) for own in self.on]

    def hint(self, timetable: Timetable) -> None:
        for own, crane in zip(self.on, timetable.crane, strict=True):
            for k, chosen in own.items():
                self.model.add_hint(chosen, k == crane)

    def _cover_work_and_travel(self) -> None:
        """A crane goes to one end of its range of bays, then to the other, and does its work."""
        for k, visits in enumerate(self.visits):
            if not visits:
                continue
            bays = sorted(visits)
            up_to, down_from = self._reached(visits, bays), self._reached(visits, bays[::-1])
            used, load = up_to[bays[-1]], sum(self.load(k, bay) for bay in bays)
            # A gap between two bays is crossed if there is work on both sides of it.
            crossing = sum(
                self.work.travel * (right - left) * (up_to[left] + down_from[right] - used)
                for left, right in pairwise(bays)
            )
            arrivals = [self.work.arrival(k, bay) for bay in bays]
            approach = self.model.new_int_var(0, int(max(arrivals)), "")
            leftwards = self.model.new_bool_var("")
            self.model.add(approach >= self._at_first(k, up_to)).only_enforce_if(~leftwards)
            self.model.add(approach >= self._at_first(k, down_from)).only_enforce_if(leftwards)
            self.model.add(approach >= self._at_nearest(k, up_to, down_from, used))
            self.model.add(approach + crossing + load <= self.makespan)

    def _visit(self, crane: int, bay: int) -> Any:
        return self._any_of([self.on[i][crane] for i in self.tasks_in[crane][bay]])

    def _any_of(self, literals: list[Any]) -> Any:
        if len(literals) == 1:
            return literals[0]
        some = self.model.new_bool_var("")
        self.model.add_bool_or([~some, *literals])
        for literal in literals:
            self.model.add_implication(literal, some)
        return some

    def _reached(self, visits: dict[int, Any], bays: list[int]) -> dict[int, Any]:
        """For each bay, whether the crane works there or earlier in the list."""
        reached = {bays[0]: visits[bays[0]]}
        for before, bay in pairwise(bays):
            reached[bay] = self._any_of([reached[before], visits[bay]])
        return reached

    def _at_first(self, crane: int, reached: dict[int, Any]) -> Any:
        """When the crane can be in the first bay that it reaches."""
        steps = zip(reached.items(), [0, *reached.values()], strict=False)
        return sum(self.work.arrival(crane, bay) * (now - before) for (bay, now), before in steps)

    def _at_nearest(
        self, crane: int, up_to: dict[int, Any], down_from: dict[int, Any], used: Any
    ) -> Any:
        """When it can be at its range of bays: unlike the above, this needs no direction."""
        home, time = self.work.instance.cranes[crane].bay, self.work.ready[crane] * used
        for direction, reached in ((1, up_to), (-1, down_from)):
            place, worked_before = home, 0
            for bay, worked in reached.items():
                if direction * (bay - home) > 0:
                    time = time + self.work.travel * abs(bay - place) * (used - worked_before)
                    place = bay
                worked_before = worked
        return time
