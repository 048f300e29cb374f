"""A schedule, then berths for it, then ever more vessels at once, up to the complete model."""

import math

from pipeline.model.errors import PipelineError
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.problems.tbap.solvers.cpsat.models import AllocationModel, ScheduleModel
from pipeline.problems.tbap.solvers.legal_stays import LegalStay, LegalStays, Placement
from pipeline.toolkit.solving.exact import sat
from pipeline.toolkit.solving.exact.attempt import Attempt

_MOST_BERTH_PAIRS = 200_000  # Each is a Boolean of the complete model, which must fit in memory.
_SMALLEST_GROUP = 6  # Smaller groups are solved sooner, but gain less.
# Shares of the budget that is left. What an early stage spends, the proof lacks.
_START_SHARE, _SCHEDULE_SHARE, _RETRY_SHARE, _BERTHS_SHARE = 0.1, 0.3, 0.8, 0.15
_LEAST_GROUP_SHARE, _PASSES = 0.03, 6  # A group gets its share of the vessels, over the passes.
_SHARE_FOR_PROOF = 0.25  # Of the whole budget: replanning groups stops here.


def search(instance: TbapInstance, attempt: Attempt) -> None:
    stays = LegalStays(instance, attempt.keep_going)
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
    stages.search_complete()


class _Stages:
    """Runs the stages. Each gets a share of the budget that is left, and passes on the rest."""

    def __init__(self, stays: LegalStays, attempt: Attempt) -> None:
        self.stays, self.attempt = stays, attempt
        self.scaling = stays.scaling(sat.MOST_UNITS)

    def complete_start(self, start: TbapPlan) -> None:
        """Keep what is legal of a given plan, and fit the other vessels around it."""
        self._improve(self.stays.with_fixed(self.stays.placements(start)), _START_SHARE)

    def schedule_then_berths(self) -> None:
        """Solve the relaxation without berths, and then choose berths for its schedule."""
        stays, schedule = self.stays, ScheduleModel(self.stays, self.scaling)
        cheapest = min(map(min, stays.instance.housekeeping_cost)) * sum(stays.flows.values()) / 2
        found: list[list[LegalStay]] = []

        def record(value: sat.Value) -> None:
            found.append(schedule.taken(value))
            if placements := _first_free_berths(stays, found[-1]):
                self.attempt.offer(stays.plan(placements))

        # Without a schedule no later stage has a chance, so a failure earns a longer try.
        for share, first_will_do in ((_SCHEDULE_SHARE, False), (_RETRY_SHARE, True)):
            if not found and not self.attempt.settled:
                options = {"stop_after_first_solution": first_will_do}
                bound = sat.search(schedule.model, self.attempt, record, share, **options)
                self._prove(bound, cheapest)
        if found:
            self._improve(stays.with_schedule(found[-1]), _BERTHS_SHARE)

    def replan_groups(self, until: float) -> None:
        """Plan anew groups of vessels that start in a row, and larger ones as gains cease."""
        size, count = _SMALLEST_GROUP, len(self.stays.vessels)
        while self.attempt.plan and 3 * size <= 2 * count:  # Then the whole is as easy.
            before = self.attempt.objective
            for first in range(0, count - size // 2, size // 2):
                if self.attempt.settled or self.attempt.share_left() <= until:
                    return
                placements = self._best()
                order = sorted(placements, key=lambda i: placements[i][1].start)
                fixed = {i: placements[i] for i in order[:first] + order[first + size :]}
                share = max(_LEAST_GROUP_SHARE, size / count / _PASSES)
                self._improve(self.stays.with_fixed(fixed), share)
            if self.attempt.objective == before:
                size += size // 2

    def search_complete(self) -> None:
        self._prove(self._improve(self.stays, 1))

    def _best(self) -> dict[int, Placement]:
        plan = self.attempt.plan or self.attempt.request.start
        return self.stays.placements(plan) if isinstance(plan, TbapPlan) else {}

    def _improve(self, options: LegalStays, share: float) -> float:
        """Search the complete model on these options, from the best plan. Returns its bound."""
        if self.attempt.settled or not _fits_in_memory(options):
            return -math.inf
        allocation = AllocationModel(options, self.scaling, self.attempt.keep_going)
        allocation.hint(self._best())

        def record(value: sat.Value) -> None:
            self.attempt.offer(allocation.plan(value))

        # Only the full linear relaxation sees what the housekeeping must cost.
        return sat.search(allocation.model, self.attempt, record, share, linearization_level=2)

    def _prove(self, least_loss: float, further_loss: float = 0) -> None:
        if least_loss == math.inf:
            if self.attempt.plan is not None:
                raise PipelineError("its proof that no plan exists is wrong, for it has found one")
            self.attempt.infeasible = True
        self.attempt.prove(-self.scaling.from_units(least_loss) - further_loss)


def _fits_in_memory(options: LegalStays) -> bool:
    berths = options.berths_for
    return sum(len(berths[i]) * len(berths[j]) for i, j in options.flows) <= _MOST_BERTH_PAIRS


def _first_free_berths(stays: LegalStays, schedule: list[LegalStay]) -> list[Placement] | None:
    """Give each stay the first free berth, which cannot fail if all are always open to all."""
    free_from, berth_of = [0] * len(stays.berths), {}
    for i, stay in sorted(enumerate(schedule), key=lambda item: item[1].start):
        free = (k for k in stays.berths_for[i] if free_from[k] <= stay.start)
        if (berth := next((k for k in free if stays.fits(k, stay)), None)) is None:
            return None
        berth_of[i], free_from[berth] = berth, stay.finish
    return [(berth_of[i], stay) for i, stay in enumerate(schedule)]
