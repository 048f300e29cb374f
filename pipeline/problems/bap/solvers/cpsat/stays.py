"""The variables of one vessel's stay, and the rules that concern it alone."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from pipeline.problems.bap.legal_places import Place
from pipeline.problems.bap.solvers.cpsat.calls import ModelBerthing, ModelCall, ModelCalls
from pipeline.toolkit.solving.exact.sat import Value


class Freedom(NamedTuple):
    """What a model may choose for one vessel."""

    first_start: int
    last_departure: int
    places: list[Place]


class Charge(NamedTuple):
    """One term of the cost. An amount is never negative, so a lower price gives a valid bound."""

    price: float
    amount: Any
    most: int  # Of the amount, or of any variable in it.


def one_of(model: cp_model.CpModel, conditions: Iterable[Any], unless: Iterable[Any] = ()) -> None:
    """Require one of some linear conditions, or else one of the literals ``unless``."""
    literals = list(unless)
    for condition in conditions:
        literals.append(model.new_bool_var(""))
        model.add(condition).only_enforce_if(literals[-1])
    model.add_bool_or(literals)


class StayVariables:
    def __init__(
        self, model: cp_model.CpModel, calls: ModelCalls, call: ModelCall, freedom: Freedom
    ) -> None:
        self.model, self.calls, self.call = model, calls, call
        self.first, self.last, self.places = freedom
        self.start = model.new_int_var(self.first, self.last - call.shortest, "")
        self.departure = model.new_int_var(self.first + call.shortest, self.last, "")
        # Only a tide or a crane is worth waiting for at the quay.
        self.may_wait = bool(call.moves) or call.vessel.tides is not None
        longest = self.last - self.first if self.may_wait else call.longest
        self.steps = model.new_int_var(call.shortest, longest, "")
        model.add(self.start + self.steps == self.departure)
        everywhere = self.metres((place, place.positions) for place in self.places)
        self.metre = model.new_int_var_from_domain(everywhere, "")
        self.at = [(place, model.new_bool_var("")) for place in self.places]
        model.add_exactly_one(here for _, here in self.at)
        self._keep_window()
        self._take_long_enough()
        for place, here in self.at:
            calls.keep_going()
            self._keep_to_place(place, here)
            self._avoid_closures(place, here)

    def metres(self, places: Iterable[tuple[Place, list[range]]]) -> cp_model.Domain:
        """Return positions at some places as values of ``metre``."""
        first = self.calls.first_metre
        return cp_model.Domain.from_intervals(
            [
                [first[place.number] + stretch[0], first[place.number] + stretch[-1]]
                for place, positions in places
                for stretch in positions
            ]
        )

    def charges(self) -> list[Charge]:
        model, call, due = self.model, self.call, self.call.vessel.due or 0
        charges = [
            Charge(call.waiting, self.start - call.arrival, self.last),
            Charge(call.alongside, self.steps, self.last),
        ]
        if call.late and self.last > due:
            late = model.new_int_var(0, self.last - due, "")
            model.add_max_equality(late, [0, self.departure - due])
            charges.append(Charge(call.late, late, self.last))
        if call.distance:
            ends = [
                (p, end) for p in self.places for end in (p.positions[0][0], p.positions[-1][-1])
            ]
            most = max(abs(place.quay.origin + end - call.home) for place, end in ends)
            first, away = self.calls.first_metre, model.new_int_var(0, most, "")
            shift = sum((p.quay.origin - first[p.number]) * here for p, here in self.at)
            model.add_abs_equality(away, self.metre + shift - call.home)
            charges.append(Charge(call.distance, away, most))
        return charges

    def hint(self, berthing: ModelBerthing) -> None:
        self.model.add_hint(self.start, berthing.start)
        self.model.add_hint(self.departure, berthing.departure)
        self.model.add_hint(self.metre, self.calls.metre(berthing))
        for place, here in self.at:
            self.model.add_hint(here, place.name == berthing.place.name)

    def berthing(self, value: Value) -> ModelBerthing:
        place = next(place for place, here in self.at if value(here))
        position = value(self.metre) - self.calls.first_metre[place.number]
        return ModelBerthing(place, position, value(self.start), value(self.departure))

    def _keep_window(self) -> None:
        vessel = self.call.vessel
        if vessel.latest_start is not None:
            self.model.add(self.start <= vessel.latest_start)
        if vessel.tides is not None:
            tides = cp_model.Domain.from_intervals([[t.start, t.finish] for t in vessel.tides])
            self.model.add_linear_expression_in_domain(self.start, tides)
            self.model.add_linear_expression_in_domain(self.departure, tides)

    def _take_long_enough(self) -> None:
        needed = sum(self.call.shortest_stay(place) * here for place, here in self.at)
        self.model.add(self.steps >= needed if self.may_wait else self.steps == needed)

    def _keep_to_place(self, place: Place, here: Any) -> None:
        model, berth = self.model, place.berth
        metres = self.metres([(place, place.positions)])
        model.add_linear_expression_in_domain(self.metre, metres).only_enforce_if(here)
        if berth and berth.opens > self.first:
            model.add(self.start >= berth.opens).only_enforce_if(here)
        if berth and berth.closes is not None and berth.closes < self.last:
            model.add(self.departure <= berth.closes).only_enforce_if(here)

    def _avoid_closures(self, place: Place, here: Any) -> None:
        position = self.metre - self.calls.first_metre[place.number]
        for closure in place.quay.closed:
            closed = place.closed_by(closure)
            if closure.start < self.last and self.first < closure.finish and place.within(closed):
                in_time = self.departure <= closure.start, self.start >= closure.finish
                aside = () if place.berth else (position < closed.start, position >= closed.stop)
                one_of(self.model, (*in_time, *aside), unless=[~here])
