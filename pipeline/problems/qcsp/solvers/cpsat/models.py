"""The three CP-SAT models: assignments alone, one-way schedules, and all schedules."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import combinations, pairwise
from typing import Any

from ortools.sat.python import cp_model

from pipeline.problems.qcsp.solvers.workload import Timetable, Workload
from pipeline.toolkit.solving.exact.sat import Value


class AssignmentModel:
    """Models which crane does which task, and what that alone says about the makespan.

    It is a relaxation by itself, and the base of the other models. Its times must be whole.
    """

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
        """Give each crane time to go to one end of its bays, then to the other, and to work."""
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
        """Return for each bay whether the crane works there or earlier in the list."""
        reached = {bays[0]: visits[bays[0]]}
        for before, bay in pairwise(bays):
            reached[bay] = self._any_of([reached[before], visits[bay]])
        return reached

    def _at_first(self, crane: int, reached: dict[int, Any]) -> Any:
        """Return when the crane can be in the first bay that it reaches."""
        steps = zip(reached.items(), [0, *reached.values()], strict=False)
        return sum(self.work.arrival(crane, bay) * (now - before) for (bay, now), before in steps)

    def _at_nearest(
        self, crane: int, up_to: dict[int, Any], down_from: dict[int, Any], used: Any
    ) -> Any:
        """Return when the crane can be at its range of bays, whichever way it goes on."""
        home, time = self.work.instance.cranes[crane].bay, self.work.ready[crane] * used
        for direction, reached in ((1, up_to), (-1, down_from)):
            place, worked_before = home, 0
            for bay, worked in reached.items():
                if direction * (bay - home) > 0:
                    time = time + self.work.travel * abs(bay - place) * (used - worked_before)
                    place = bay
                worked_before = worked
        return time


class OneWayModel(AssignmentModel):
    """Models the schedules in which all cranes move one way. It is small, and holds most optima.

    As in a flow shop, each crane passes each shifted position after the crane ahead of it. Listed
    pairs across bays are left to ``Workload.timetable``, which may have to delay tasks.
    """

    def __init__(self, work: Workload, least: int, most: int, direction: int) -> None:
        super().__init__(work, least, most)
        self.direction = direction
        self._leading_crane_goes_first()
        self._pass_positions_in_turn()

    def priorities(self, value: Value) -> list[float]:
        work, cranes = self.work, self.cranes(value)
        return [self.direction * (work.bay[i] - work.spacing * k) for i, k in enumerate(cranes)]

    def _leading_crane_goes_first(self) -> None:
        """Within a bay, a task's successor is on the same crane or on one behind it."""
        for i, j in self.work.precedence:
            if self.work.bay[i] == self.work.bay[j]:
                for k in self.work.cranes:
                    behind = [
                        sum(on for w, on in self.on[task].items() if self.direction * (k - w) >= 0)
                        for task in (i, j)
                    ]
                    self.model.add(behind[0] <= behind[1])

    def _pass_positions_in_turn(self) -> None:
        work, model = self.work, self.model
        stops = {bay - work.spacing * k for k in work.cranes for bay in self.visits[k]}
        positions = sorted(stops)[:: self.direction]
        # A crane passes positions before its first task or after its last in name only.
        slack = int(work.travel * (max(stops) - min(stops)))
        times = (-slack, self.most + slack + sum(map(int, work.duration)))
        ahead: dict[int, Any] = {}
        for k in work.cranes[:: -self.direction]:
            passes = {x: model.new_int_var(*times, "") for x in positions}
            leaves = {x: passes[x] + self.load(k, x + work.spacing * k) for x in positions}
            for x, beyond in pairwise(positions):
                model.add(passes[beyond] >= leaves[x] + work.travel * abs(beyond - x))
            for x, earlier in ahead.items():
                model.add(passes[x] >= earlier)
            for bay, visit in self.visits[k].items():
                x = bay - work.spacing * k
                model.add(passes[x] >= work.arrival(k, bay)).only_enforce_if(visit)
                model.add(leaves[x] <= self.makespan).only_enforce_if(visit)
            ahead = passes


class CompleteModel(AssignmentModel):
    """Models all schedules, so cranes may turn back.

    It grows with the square of the tasks, but not of the cranes as the MILP does.
    """

    def __init__(
        self, work: Workload, least: int, most: int, keep_going: Callable[[], None]
    ) -> None:
        super().__init__(work, least, most)
        model = self.model
        self.start = [model.new_int_var(0, most, "") for _ in work.tasks]
        self.length = [int(duration) for duration in work.duration]
        self.finish = [self.start[i] + self.length[i] for i in work.tasks]
        self.crane = [model.new_int_var(own[0], own[-1], "") for own in work.cranes_for]
        self._own_rules()
        self._listed_pairs()
        self._one_task_at_a_time()
        for i, j in combinations(sorted(work.tasks, key=work.bay.__getitem__), 2):
            keep_going()
            self._keep_distance(i, j)

    def priorities(self, value: Value) -> list[float]:
        return [value(self.start[i]) + self.work.duration[i] / 2 for i in self.work.tasks]

    def _own_rules(self) -> None:
        work, model = self.work, self.model
        for i in work.tasks:
            model.add(self.finish[i] <= self.makespan)
            model.add(self.start[i] >= work.earliest_start(i))
            for k, chosen in self.on[i].items():
                model.add(self.crane[i] == k).only_enforce_if(chosen)
                model.add(self.crane[i] != k).only_enforce_if(~chosen)
                model.add(self.start[i] >= work.arrival(k, work.bay[i])).only_enforce_if(chosen)

    def _listed_pairs(self) -> None:
        for i, j in self.work.precedence:
            self.model.add(self.finish[i] <= self.start[j])
        for pair in self.work.non_simultaneous:
            self._never_overlap(pair)

    def _one_task_at_a_time(self) -> None:
        """Forbid overlaps that the distances imply, because this propagates far better."""
        work, model = self.work, self.model
        for tasks in work.windows():
            self._never_overlap(tasks)
        for k in work.cranes:
            model.add_no_overlap(
                model.new_optional_fixed_size_interval_var(self.start[i], self.length[i], on[k], "")
                for i, on in enumerate(self.on)
                if k in on
            )

    def _never_overlap(self, tasks: Iterable[int]) -> None:
        self.model.add_no_overlap(
            self.model.new_fixed_size_interval_var(self.start[i], self.length[i], "") for i in tasks
        )

    def _keep_distance(self, left: int, right: int) -> None:
        """Make one of two tasks wait, unless the cranes between theirs have room."""
        work, model = self.work, self.model
        bays, cranes = work.bay[right] - work.bay[left], self.crane[right] - self.crane[left]
        options = [model.new_bool_var(""), model.new_bool_var("")]
        distance = work.travel * (bays - work.spacing * cranes)  # Between shifted positions.
        least = work.travel * min(bays, work.spacing - bays % work.spacing)
        for goes_first, first, second in zip(options, (left, right), (right, left), strict=True):
            for gap in (least, distance, -distance):
                model.add(self.start[second] >= self.finish[first] + gap).only_enforce_if(
                    goes_first
                )
        if bays >= work.spacing:
            room, independent = cp_model.Domain(1, bays // work.spacing), model.new_bool_var("")
            model.add_linear_expression_in_domain(cranes, room).only_enforce_if(independent)
            model.add_linear_expression_in_domain(cranes, room.complement()).only_enforce_if(
                ~independent
            )
            options.append(independent)
        model.add_exactly_one(options)
