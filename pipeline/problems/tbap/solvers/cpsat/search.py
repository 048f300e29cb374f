"""A schedule, then berths for it, then ever more vessels at once, up to the complete model."""

import math

from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.problems.tbap.solvers.cpsat.allocation import Allocation
from pipeline.problems.tbap.solvers.cpsat.schedule import Schedule
from pipeline.problems.tbap.solvers.stays import Choice, Stay, Stays
from pipeline.solving.exact import sat
from pipeline.solving.exact.attempt import Attempt

_MOST_BERTH_PAIRS = 200_000
_SMALLEST_GROUP = 6
_SHARE_FOR_PROOF = 0.25


def search(instance: TbapInstance, attempt: Attempt) -> None:
    stays = Stays(instance, attempt.keep_going)
    if not all(stays.of):
        attempt.infeasible = True
        return
    complete = _fits_in_memory(stays)
    if not complete:
        attempt.message = "At this size cpsat leaves out its complete model."
    stages = _Stages(stays, attempt)
    if isinstance(attempt.request.start, TbapPlan):
        stages.complete_start(attempt.request.start)
    stages.schedule_then_berths()
    stages.replan_groups(until=_SHARE_FOR_PROOF if complete else 0)
    stages.solve_whole()


class _Stages:
    """Each gets a share of the budget that is left, and passes on what it does not use."""

    def __init__(self, stays: Stays, attempt: Attempt) -> None:
        self.stays, self.attempt = stays, attempt
        self.scaling = stays.scaling(sat.MOST_UNITS)

    def complete_start(self, start: TbapPlan) -> None:
        """Keep what is legal of a given plan, and fit the other vessels around it."""
        self._improve(self.stays.holding(self.stays.choices(start)), 0.1)

    def schedule_then_berths(self) -> None:
        stays, schedule = self.stays, Schedule(self.stays, self.scaling)
        cheapest = min(map(min, stays.instance.housekeeping_cost)) * sum(stays.flows.values()) / 2
        found: list[list[Stay]] = []

        def record(value: sat.Value) -> None:
            found.append(schedule.taken(value))
            if choices := _first_free_berths(stays, found[-1]):
                self.attempt.offer(stays.plan(choices))

        # Without a schedule no later stage has a chance, so a failure earns a longer try.
        for share, first_will_do in ((0.3, False), (0.8, True)):
            if not found and not self.attempt.settled:
                bound = sat.search(
                    schedule.model,
                    self.attempt,
                    record,
                    share,
                    stop_after_first_solution=first_will_do,
                )
                self._prove(bound, cheapest)
        if found:
            self._improve(stays.scheduled(found[-1]), 0.15)

    def replan_groups(self, until: float) -> None:
        """Free the vessels that start one after another, in larger groups as these stop paying."""
        size, count = _SMALLEST_GROUP, len(self.stays.vessels)
        while self.attempt.plan and 3 * size <= 2 * count:
            before = self.attempt.objective
            for first in range(0, count - size // 2, size // 2):
                if self.attempt.settled or self.attempt.share_left() <= until:
                    return
                choices = self._best()
                order = sorted(choices, key=lambda i: choices[i][1].start)
                held = {i: choices[i] for i in order[:first] + order[first + size :]}
                self._improve(self.stays.holding(held), max(0.03, size / count / 6))
            if self.attempt.objective == before:
                size += size // 2

    def solve_whole(self) -> None:
        self._prove(self._improve(self.stays, 1))

    def _best(self) -> dict[int, Choice]:
        plan = self.attempt.plan or self.attempt.request.start
        return self.stays.choices(plan) if isinstance(plan, TbapPlan) else {}

    def _improve(self, options: Stays, share: float) -> float:
        if self.attempt.settled or not _fits_in_memory(options):
            return -math.inf
        allocation = Allocation(options, self.scaling, self.attempt.keep_going)
        allocation.hint(self._best())

        def record(value: sat.Value) -> None:
            self.attempt.offer(allocation.plan(value))

        # Only the full linear relaxation sees what the housekeeping must cost.
        return sat.search(allocation.model, self.attempt, record, share, linearization_level=2)

    def _prove(self, least_loss: float, further_loss: float = 0) -> None:
        if least_loss == math.inf:
            self.attempt.infeasible = True
        self.attempt.prove(-self.scaling.from_units(least_loss) - further_loss)


def _fits_in_memory(options: Stays) -> bool:
    berths = options.berths_for
    return sum(len(berths[i]) * len(berths[j]) for i, j in options.flows) <= _MOST_BERTH_PAIRS


def _first_free_berths(stays: Stays, schedule: list[Stay]) -> list[Choice] | None:
    """This always succeeds if every berth is open to every vessel all week."""
    free_from, berth_of = [0] * len(stays.berths), {}
    for i, stay in sorted(enumerate(schedule), key=lambda item: item[1].start):
        free = [
            k for k in stays.berths_for[i] if free_from[k] <= stay.start and stays.fits(k, stay)
        ]
        if not free:
            return None
        berth_of[i], free_from[free[0]] = free[0], stay.finish
    return [(berth_of[i], stay) for i, stay in enumerate(schedule)]
