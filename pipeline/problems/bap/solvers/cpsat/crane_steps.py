"""The complete model of the cranes: one Boolean for each vessel, crane and step.

In each step a crane stands at the left end of the vessel that it works, and no crane stands left
of the one before it. That keeps their order without a constraint for each pair of vessels.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from pipeline.problems.bap.solvers.cpsat.calls import (
    Berthings,
    CraneWork,
    ModelBerthing,
    ModelCalls,
)
from pipeline.problems.bap.solvers.cpsat.stays import Charge, StayVariables
from pipeline.toolkit.solving.exact.sat import Value

# A vessel's moves count as about 2 to this power. More would be finer, and strain CP-SAT's LP.
_BITS_OF_MOVES = 30

_Slot = tuple[int, int, int]  # A quay, a crane on it, and a step.


class CraneSteps:
    def __init__(
        self,
        model: cp_model.CpModel,
        calls: ModelCalls,
        stays: Sequence[StayVariables],
        fixed: Berthings,
    ) -> None:
        self.model, self.calls = model, calls
        self.charges: list[Charge] = []
        self._works = {stay: self._slots(stay) for stay in stays}
        for stay in stays:
            self._do_moves(stay)
            self._charge_gangs(stay)
        self._keep_order(fixed)

    def hint(self, stay: StayVariables, berthing: ModelBerthing) -> None:
        worked = set(_slots_of(berthing))
        for slot, works in self._works[stay].items():
            self.model.add_hint(works, slot in worked)

    def gangs(self, stay: StayVariables, value: Value) -> tuple[CraneWork, ...]:
        gangs: list[CraneWork] = []
        for slot in (slot for slot, works in self._works[stay].items() if value(works)):
            _, crane, step = slot
            goes_on = gangs and (gangs[-1].crane, gangs[-1].finish) == (crane, step)
            start = gangs.pop().start if goes_on and not self._interrupted(slot) else step
            gangs.append(CraneWork(crane, start, step + 1))
        return tuple(gangs)

    def _slots(self, stay: StayVariables) -> dict[_Slot, Any]:
        """Make a Boolean wherever a crane is in service and may reach the vessel."""
        model, slots = self.model, {}
        steps = range(stay.first + self.calls.instance.setup, stay.last)
        for quay in dict.fromkeys(place.number for place in stay.places):
            places = [place for place in stay.places if place.number == quay]
            for number, crane in enumerate(places[0].quay.cranes):
                self.calls.keep_going()
                metres = stay.metres((p, p.within(p.reached_by(crane))) for p in places)
                if metres.is_empty():
                    continue
                in_reach = model.new_bool_var("")
                model.add_linear_expression_in_domain(stay.metre, metres).only_enforce_if(in_reach)
                out = {step for period in crane.out for step in range(period.start, period.finish)}
                for step in (step for step in steps if step not in out):
                    slots[quay, number, step] = works = model.new_bool_var("")
                    model.add_implication(works, in_reach)
        return slots

    def _do_moves(self, stay: StayVariables) -> None:
        """Require the moves to get done.

        Rates are rounded up, so no plan is cut off. Each solution is counted again exactly.
        """
        model, call, instance = self.model, stay.call, self.calls.instance
        scale = 2.0 ** (_BITS_OF_MOVES - math.frexp(call.moves)[1])
        needed = math.floor(call.moves * scale)
        sizes = max((call.team_sizes(place) for place in stay.places), key=len)
        gains = [
            min(needed, math.ceil(instance.moves_a_step(call.vessel, q) * scale)) for q in sizes
        ]
        by_step = defaultdict(list)
        for (_, _, step), works in self._works[stay].items():
            by_step[step].append(works)
        teams: list[list[Any]] = [[] for _ in sizes]  # For each size, the steps that may have it.
        for step, cranes in by_step.items():
            self.calls.keep_going()
            has, busy = [model.new_bool_var("") for _ in sizes], model.new_bool_var("")
            model.add_exactly_one(~busy, *has)
            model.add(sum(cranes) == cp_model.LinearExpr.weighted_sum(has, sizes))
            model.add(stay.start <= step - instance.setup).only_enforce_if(busy)
            model.add(stay.departure > step).only_enforce_if(busy)
            for steps, literal in zip(teams, has, strict=True):
                steps.append(literal)
        counts = [model.new_int_var(0, len(by_step), "") for _ in sizes]
        for count, steps in zip(counts, teams, strict=True):
            model.add(count == sum(steps))
        model.add(cp_model.LinearExpr.weighted_sum(counts, gains) >= needed)
        model.add(stay.steps >= instance.setup + sum(counts))
        most = len(self._works[stay])
        crane_steps = cp_model.LinearExpr.weighted_sum(counts, sizes)
        self.charges.append(Charge(call.crane_step, crane_steps, most))

    def _charge_gangs(self, stay: StayVariables) -> None:
        if not stay.call.gang:
            return
        slots, joins = self._works[stay], []
        for (quay, crane, step), works in slots.items():
            self.calls.keep_going()
            before = slots.get((quay, crane, step - 1))
            if before is None or self._interrupted((quay, crane, step)):
                joins.append(works)
            else:
                joins.append(self.model.new_bool_var(""))
                self.model.add_bool_or(~works, before, joins[-1])
        gangs = self.model.new_int_var(0, len(joins), "")
        self.model.add(gangs == sum(joins))
        self.model.add(gangs >= stay.call.vessel.min_cranes)
        self.charges.append(Charge(stay.call.gang, gangs, len(joins)))

    def _interrupted(self, slot: _Slot) -> bool:
        """Tell whether an outage begins here. One that takes no time still ends a gang."""
        quay, crane, step = slot
        return any(out.start == step for out in self.calls.instance.quays[quay].cranes[crane].out)

    def _keep_order(self, fixed: Berthings) -> None:
        model, first = self.model, self.calls.first_metre
        claims: dict[_Slot, list[tuple[Any, Any]]] = defaultdict(list)
        for stay, slots in self._works.items():
            for slot, works in slots.items():
                claims[slot].append((works, stay.metre))
        for other in fixed.values():
            for slot in _slots_of(other):
                claims[slot].append((True, self.calls.metre(other)))
        stands = defaultdict(list)
        for quay, crane, step in sorted(claims):
            self.calls.keep_going()
            stands[quay, step].append(where := model.new_int_var(first[quay], first[quay + 1], ""))
            model.add_at_most_one(works for works, _ in claims[quay, crane, step])
            for works, metre in claims[quay, crane, step]:
                model.add(where == metre).only_enforce_if(works)
        for left, right in (pair for cranes in stands.values() for pair in pairwise(cranes)):
            model.add(left <= right)


def _slots_of(berthing: ModelBerthing) -> list[_Slot]:
    quay = berthing.place.number
    return [(quay, crane, step) for crane, *times in berthing.gangs for step in range(*times)]
