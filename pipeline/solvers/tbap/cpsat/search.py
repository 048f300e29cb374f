"""A schedule, then berths for it, then ever more vessels at once, up to the complete model."""

import math

from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.solvers.exact import sat
from pipeline.solvers.exact.attempt import Attempt, TooLarge
from pipeline.solvers.tbap.cpsat.allocation import Allocation
from pipeline.solvers.tbap.cpsat.schedule import Schedule
from pipeline.solvers.tbap.stays import Choice, Stays

_MOST_BERTH_PAIRS = 400_000  # Flows × berths².
_SMALLEST_GROUP = 6
_SHARE_FOR_PROOF = 0.25


def search(instance: TbapInstance, attempt: Attempt) -> None:
    stays = Stays(instance, attempt.keep_going)
    if not all(stays.of):
        attempt.infeasible = True
        return
    if len(stays.flows) * len(stays.berths) ** 2 > _MOST_BERTH_PAIRS:
        raise TooLarge(f"flows × berths² is above the limit of {_MOST_BERTH_PAIRS:,} for cpsat.")
    stages = _Stages(stays, attempt)
    if isinstance(attempt.request.start, TbapPlan):
        stages.complete_start(attempt.request.start)
    stages.schedule_then_berths()
    stages.replan_groups()
    stages.solve_whole()


class _Stages:
    def __init__(self, stays: Stays, attempt: Attempt) -> None:
        self.stays, self.attempt = stays, attempt
        self.grid = stays.grid(sat.MOST_UNITS)

    def complete_start(self, start: TbapPlan) -> None:
        """Keep what is legal of a given plan, and fit the other vessels around it."""
        self._improve(self.stays.holding(self.stays.choices(start)), 0.1)

    def schedule_then_berths(self) -> None:
        stays, schedule, found = self.stays, Schedule(self.stays, self.grid), []
        answer = sat.search(
            schedule.model,
            self.attempt,
            lambda value: found.append(schedule.taken(value)),
            0.3,
            linearization_level=0,
        )
        cheapest = min(map(min, stays.instance.housekeeping_cost)) * sum(stays.flows.values()) / 2
        self._prove(answer.bound, cheapest)
        if found:
            self._improve(stays.scheduled(found[-1]), 0.15)

    def replan_groups(self) -> None:
        """Free the vessels that start one after another, in larger groups as these stop paying."""
        size, count = _SMALLEST_GROUP, len(self.stays.vessels)
        while self.attempt.plan and 3 * size <= 2 * count:
            before = self.attempt.objective
            for first in range(0, count - size // 2, size // 2):
                if self.attempt.settled or self.attempt.share_left() <= _SHARE_FOR_PROOF:
                    return
                choices = self._best()
                order = sorted(choices, key=lambda i: choices[i][1].start)
                held = {i: choices[i] for i in order[:first] + order[first + size :]}
                self._improve(self.stays.holding(held), size / count / 6)
            if self.attempt.objective == before:
                size += size // 2

    def solve_whole(self) -> None:
        self._prove(self._improve(self.stays, 1).bound)

    def _best(self) -> dict[int, Choice]:
        plan = self.attempt.plan or self.attempt.request.start
        return self.stays.choices(plan) if isinstance(plan, TbapPlan) else {}

    def _improve(self, options: Stays, share: float) -> sat.Answer:
        if self.attempt.settled:
            return sat.Answer(-math.inf, proved=False)
        allocation = Allocation(options, self.grid, self.attempt.keep_going)
        allocation.hint(self._best())

        def record(value: sat.Value) -> None:
            self.attempt.offer(allocation.plan(value))

        # Only the full linear relaxation sees what the housekeeping must cost.
        return sat.search(allocation.model, self.attempt, record, share, linearization_level=2)

    def _prove(self, least_loss: float, further_loss: float = 0) -> None:
        if least_loss == math.inf:
            self.attempt.infeasible = True
        self.attempt.prove(-self.grid.amount(least_loss) - further_loss)
