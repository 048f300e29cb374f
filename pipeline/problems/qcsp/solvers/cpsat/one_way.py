"""Schedules in which all cranes move one way: a small model that holds most optima."""

from itertools import pairwise
from typing import Any

from pipeline.problems.qcsp.solvers.cpsat.assignment import AssignmentModel
from pipeline.problems.qcsp.solvers.workload import Workload
from pipeline.toolkit.solving.exact.sat import Value


class OneWayModel(AssignmentModel):
    """As in a flow shop, each crane passes each shifted position after the crane ahead of it.

    Listed pairs across bays are left to ``Workload.timetable``, which may have to delay tasks.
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
