"""Holds the best berthings so far, and plans some vessels anew among the others."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from pipeline.problems.bap.solvers.cpsat.calls import ModelBerthing, ModelCall, ModelCalls, cost_of
from pipeline.problems.bap.solvers.cpsat.model import CraneModel, QuayModel, choices_in
from pipeline.problems.bap.solvers.cpsat.stays import Freedom
from pipeline.toolkit.solving.exact import sat
from pipeline.toolkit.solving.exact.attempt import Attempt

MOST_CHOICES = 100_000  # In one model. More would take gigabytes, and prove nothing in time.


class Planner:
    def __init__(self, calls: ModelCalls, attempt: Attempt) -> None:
        self.calls, self.attempt = calls, attempt
        self.berthings: dict[ModelCall, ModelBerthing] = {}

    @property
    def has_plan(self) -> bool:
        return len(self.berthings) == len(self.calls.all)

    def cost(self, group: Sequence[ModelCall] | Mapping[ModelCall, Any]) -> float:
        """Return the group's cost, which is infinite until all of it has berthings."""
        if any(call not in self.berthings for call in group):
            return math.inf
        return cost_of({call: self.berthings[call] for call in group})

    def freedom(self, group: Sequence[ModelCall], free_from: int = 0) -> dict[ModelCall, Freedom]:
        """Return all that the group may need to do better. From ``free_from`` on, it is alone."""
        lasts = self.calls.last_departures(group, self.cost(group), free_from)
        return {call: Freedom(call.arrival, last, call.places) for call, last in lasts.items()}

    def replan(
        self, free: Mapping[ModelCall, Freedom], cranes: CraneModel, share: float, **parameters: Any
    ) -> float:
        """Keep whatever is better, and return a bound on their cost, given the other vessels."""
        if (bound := _evident_bound(free, cranes)) is not None:
            return bound
        fixed = {call: at for call, at in self.berthings.items() if call not in free}
        model = QuayModel(self.calls, free, fixed, cranes)
        if math.isfinite(cost := self.cost(free)):
            model.improve_on(self.berthings, cost)

        def record(value: sat.Value) -> None:
            found = model.berthings(value)
            # An equal plan is taken too, since the next group may find room in it.
            if found and cost_of(found) <= (before := self.cost(free)):
                self.berthings.update(found)
                if self.has_plan and cost_of(found) < before:
                    self.attempt.offer(self.calls.plan(self.berthings))

        return model.bound(sat.search(model.model, self.attempt, record, share, **parameters))

    def relaxed_bound(self, group: Sequence[ModelCall], share: float) -> float:
        """Return what the group costs at least, with the quays to itself and cranes to spare."""
        free = self.freedom(group)
        if (bound := _evident_bound(free, None)) is None:
            model = QuayModel(self.calls, free, {}, None)
            bound = model.bound(sat.search(model.model, self.attempt, lambda _: None, share))
        return max(bound, math.fsum(call.least_cost for call in group))


def _evident_bound(free: Mapping[ModelCall, Freedom], cranes: CraneModel) -> float | None:
    """Return inf if some vessel has no room at all, -inf if the model is too large, else None."""
    for call, (first, last, places) in free.items():
        if not places or first + call.shortest > last:
            return math.inf
    return -math.inf if choices_in(free, cranes) > MOST_CHOICES else None
