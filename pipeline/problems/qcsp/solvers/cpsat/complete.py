"""The complete model, in which cranes may turn back."""

from collections.abc import Callable, Iterable
from itertools import combinations

from ortools.sat.python import cp_model

from pipeline.problems.qcsp.solvers.cpsat.assignment import AssignmentModel
from pipeline.problems.qcsp.solvers.workload import Workload
from pipeline.toolkit.solving.exact.sat import Value


class CompleteModel(AssignmentModel):
    """It grows with the square of the tasks, but not of the cranes as the MILP does."""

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
        """Implied by the distances, but it propagates far better."""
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
        """Two tasks are independent if the cranes between theirs have room. If not, one waits."""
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
