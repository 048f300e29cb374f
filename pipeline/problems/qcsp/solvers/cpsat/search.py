"""One-way schedules give a good plan, assignments a bound, and the complete model the proof."""

import math

import numpy as np

from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.qcsp.solvers.cpsat.models import AssignmentModel, CompleteModel, OneWayModel
from pipeline.problems.qcsp.solvers.workload import Workload
from pipeline.toolkit.solving.exact import sat
from pipeline.toolkit.solving.exact.attempt import Attempt, TooLarge

# Larger models are too slow to build: any by its tasks × cranes, the complete one by its tasks.
_MOST_CHOICES, _MOST_TASKS_COMPLETE = 20_000, 200
_TOLERANCE = 1e-3  # A bound this little above a whole number is not rounded up.
# These models gain little from their linear relaxation, and without halving the range of
# makespans they improve by one unit at a time.
_SCHEDULING = {"linearization_level": 0, "binary_search_num_conflicts": 100}


def search(instance: QcspInstance, attempt: Attempt) -> None:
    given = Workload.of(instance)
    if not all(given.cranes_for):
        attempt.infeasible = True
        return
    if len(given.tasks) * len(given.cranes) > _MOST_CHOICES:
        raise TooLarge(f"Tasks × cranes is above the limit of {_MOST_CHOICES:,} for cpsat.")
    stages = _Stages(given, attempt)
    complete = len(given.tasks) <= _MOST_TASKS_COMPLETE
    if not complete:
        attempt.message = f"Above {_MOST_TASKS_COMPLETE} tasks, cpsat searches one-way plans only."
    # Each stage gets a share of the budget that is left, and passes on what it does not use.
    # More leeway admits more plans, but makes a slower model.
    stages.search_one_way(leeway=0.15, share=0.15)
    stages.search_one_way(leeway=0.3, share=0.2)
    stages.search_one_way(leeway=0.5, share=0.25)
    stages.bound_by_assignment(share=0.1)
    stages.search_one_way(leeway=1.2, share=0.25)
    stages.search_one_way(leeway=len(given.cranes), share=0.3 if complete else 1)
    if complete:
        stages.search_complete()


class _Stages:
    """Runs the stages. Each looks for makespans from ``least`` to one unit below the best so far.

    With an inexact scaling times are rounded down. So bounds hold, and plans are timed anew.
    """

    def __init__(self, given: Workload, attempt: Attempt) -> None:
        self.given, self.attempt = given, attempt
        self.scaling = given.scaling(sat.MOST_UNITS)
        self.work = work = given.with_times(self.scaling.to_units)
        start = attempt.request.start
        first = given.following(start if isinstance(start, QcspPlan) else None)
        attempt.offer(given.plan(first))
        self.best = work.timetable(first.crane, np.argsort(first.order).tolist())
        self.least = math.ceil(sum(work.duration) / len(work.cranes))
        self._raise_least(max(map(work.window_bound, work.windows())))

    def search_one_way(self, leeway: float, share: float) -> None:
        """Search the one-way schedules in which each crane keeps near an equal share of work."""
        confined = self.work.near_equal_loads(leeway)
        for direction, own_share in ((+1, share / 2), (-1, share / (2 - share))):
            if self._is_open():
                self._improve(OneWayModel(confined, *self._range(), direction), own_share)

    def bound_by_assignment(self, share: float) -> None:
        if self._is_open():
            relaxed = AssignmentModel(self.work, *self._range())
            bound = sat.search(
                relaxed.model, self.attempt, lambda _: None, share, linearization_level=2
            )
            self._raise_least(bound)

    def search_complete(self) -> None:
        if self._is_open():
            complete = CompleteModel(self.work, *self._range(), self.attempt.keep_going)
            complete.hint(self.best)
            self._raise_least(self._improve(complete, 1))

    def _is_open(self) -> bool:
        if self.least >= self.best.makespan:
            return False
        self.attempt.keep_going()
        return True

    def _improve(self, schedules: OneWayModel | CompleteModel, share: float) -> float:
        def record(value: sat.Value) -> None:
            found = schedules.cranes(value), schedules.priorities(value)
            self.best = min(self.best, self.work.timetable(*found), key=lambda t: t.makespan)
            self.attempt.offer(self.given.plan(self.given.timetable(*found)))

        return sat.search(schedules.model, self.attempt, record, share, **_SCHEDULING)

    def _range(self) -> tuple[int, int]:
        return self.least, round(self.best.makespan) - 1

    def _raise_least(self, bound: float) -> None:
        self.least = math.ceil(max(self.least, min(bound, self.best.makespan)) - _TOLERANCE)
        self.attempt.prove(self.scaling.from_units(self.least))
