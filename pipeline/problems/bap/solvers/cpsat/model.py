"""One CP-SAT model, in which some vessels are free and the others lie where they are."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from ortools.sat.python import cp_model

from pipeline.problems.bap.legal_places import Place
from pipeline.problems.bap.solvers.cpsat.calls import (
    Berthings,
    ModelBerthing,
    ModelCall,
    ModelCalls,
)
from pipeline.problems.bap.solvers.cpsat.crane_steps import CraneSteps
from pipeline.problems.bap.solvers.cpsat.crane_teams import CraneTeams
from pipeline.problems.bap.solvers.cpsat.stays import Freedom, StayVariables
from pipeline.toolkit.solving.exact import sat
from pipeline.toolkit.solving.exact.scaling import scaling_of

# None leaves the cranes out, and gives each vessel its shortest stay: a relaxation.
CraneModel = type[CraneSteps] | type[CraneTeams] | None


def choices_in(free: Mapping[ModelCall, Freedom], cranes: CraneModel) -> int:
    """Estimate how many places, closures and crane assignments a model would decide on."""
    total = 0
    for call, (first, last, places) in free.items():
        total += sum(1 + len(place.quay.closed) for place in places)
        if call.moves and cranes is CraneSteps:
            listed = {place.number: len(place.quay.cranes) for place in places}
            total += max(0, last - first) * sum(listed.values())
        elif call.moves and cranes is CraneTeams:
            total += len(free) + sum(len(p.quay.cranes) * len(call.team_sizes(p)) for p in places)
    return total


class QuayModel:
    def __init__(
        self,
        calls: ModelCalls,
        free: Mapping[ModelCall, Freedom],
        fixed: Berthings,
        cranes: CraneModel,
    ) -> None:
        self.model = model = cp_model.CpModel()
        self._stays = [StayVariables(model, calls, *each) for each in free.items()]
        pause = calls.instance.changeover
        first = min(stay.first for stay in self._stays) - pause
        last = max(stay.last for stay in self._stays) + pause
        near = {call: at for call, at in fixed.items() if at.start < last and first < at.departure}
        _forbid_collisions(model, calls, self._stays, near)
        worked = [stay for stay in self._stays if stay.call.moves]
        self._cranes = cranes(model, calls, worked, near) if cranes and worked else None
        charges = [charge for stay in self._stays for charge in stay.charges()]
        charges += self._cranes.charges if self._cranes else []
        self._left_out = 0 if cranes else math.fsum(call.least_crane_cost for call in free)
        total = sum(price * max(1, most) for price, _, most in charges)
        self._scaling = scaling_of((charge.price for charge in charges), total, sat.MOST_UNITS)
        self._cost = sum(self._scaling.to_units(price) * amount for price, amount, _ in charges)
        model.minimize(self._cost)

    def improve_on(self, berthings: Berthings, cost: float) -> None:
        """Begin at a plan, and look at none that costs more."""
        self.model.add(self._cost <= math.ceil(cost / self._scaling.unit) + 1)
        for stay in self._stays:
            stay.hint(berthings[stay.call])
            if self._cranes and stay.call.moves:
                self._cranes.hint(stay, berthings[stay.call])

    def bound(self, units: float) -> float:
        return self._scaling.from_units(units) + self._left_out

    def berthings(self, value: sat.Value) -> Berthings | None:
        """Return the berthings, or None if a team splits or only a rounded rate ends the work."""
        found = {}
        for stay in self._stays:
            gangs = self._cranes.gangs(stay, value) if self._cranes and stay.call.moves else ()
            found[stay.call] = stay.berthing(value)._replace(gangs=gangs)
        is_valid = all(_finishes(*each) and _keeps_team(*each) for each in found.items())
        return found if is_valid else None


def _keeps_team(call: ModelCall, berthing: ModelBerthing) -> bool:
    """Tell whether a vessel that needs one team keeps it.

    The model of crane steps leaves this rule out, so its bounds hold but its plans may not.
    """
    if not (call.vessel.team_rates and berthing.gangs):
        return True
    cranes = [gang.crane for gang in berthing.gangs]
    periods = {(gang.start, gang.finish) for gang in berthing.gangs}
    return len(periods) == 1 and max(cranes) - min(cranes) < len(cranes)


def _finishes(call: ModelCall, berthing: ModelBerthing) -> bool:
    teams = Counter(step for _, *times in berthing.gangs for step in range(*times))
    done = math.fsum(call.instance.moves_a_step(call.vessel, size) for size in teams.values())
    return done >= call.moves


def _forbid_collisions(
    model: cp_model.CpModel, calls: ModelCalls, stays: Sequence[StayVariables], fixed: Berthings
) -> None:
    """Keep hulls apart: by intervals of time at each berth, and boxes on each continuous quay."""
    gap, pause = calls.instance.gap, calls.instance.changeover
    # For each berth or quay: a vessel's place, its time there, its first metre, and if it is there.
    users: dict[str, list[tuple[Place, Any, Any, Any]]] = defaultdict(list)
    for stay in stays:
        calls.keep_going()
        for place, here in stay.at:
            if stay.may_wait:
                times = stay.start, stay.steps + pause, stay.departure + pause
                time = model.new_optional_interval_var(*times, here, "")
            else:
                steps = stay.call.shortest_stay(place) + pause
                time = model.new_optional_fixed_size_interval_var(stay.start, steps, here, "")
            users[place.name].append((place, time, stay.metre, here))
    for other in fixed.values():
        if other.place.name in users:
            steps = other.departure + pause - other.start
            time = model.new_fixed_size_interval_var(other.start, steps, "")
            users[other.place.name].append((other.place, time, calls.metre(other), True))
    for sharing in users.values():
        calls.keep_going()
        place, intervals = sharing[0][0], [time for _, time, _, _ in sharing]
        if place.berth:
            model.add_no_overlap(intervals)
            continue
        hulls = [
            model.new_optional_fixed_size_interval_var(metre, own.hull + gap, here, "")
            for own, _, metre, here in sharing
        ]
        model.add_no_overlap_2d(intervals, hulls)
        # It follows from the boxes, but shows sooner that the quay is full.
        widths = [own.hull + gap for own, *_ in sharing]
        model.add_cumulative(intervals, widths, (place.quay.length or 0) + gap)
