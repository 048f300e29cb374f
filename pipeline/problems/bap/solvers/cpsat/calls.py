"""What the models need to know of each vessel: its places, its times and its costs."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from itertools import accumulate
from typing import NamedTuple

from pipeline.model.fields import mode_of
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.legal_places import Place, legal_places, moves_to_do, working_steps
from pipeline.problems.bap.plan import BapPlan, Gang, Mooring

_COST_NOISE = 1e-9  # Relative. Rounding must not cut off a plan that just meets a ceiling.


class CraneWork(NamedTuple):
    crane: int  # Its number on its quay.
    start: int
    finish: int


class ModelBerthing(NamedTuple):
    """All that is decided for one vessel."""

    place: Place
    position: int
    start: int
    departure: int
    gangs: tuple[CraneWork, ...] = ()


class ModelCall:
    """One vessel's places, prices and bounds on its stay."""

    def __init__(self, instance: BapInstance, vessel: VesselCall) -> None:
        self.instance, self.vessel = instance, vessel
        self.arrival = math.ceil(mode_of(vessel.arrival))
        self.moves = moves_to_do(vessel)
        prices, hours = instance.prices_of(vessel), instance.step_hours
        self.waiting, self.alongside = prices.waiting * hours, prices.alongside * hours
        self.late = 0 if vessel.due is None else prices.late * hours
        self.crane_step, self.gang = prices.crane_hour * hours, prices.gang
        self.distance, self.home = 0.0, 0
        if preferred := vessel.preferred:
            origin = next(quay.origin for quay in instance.quays if quay.name == preferred.quay)
            self.distance, self.home = prices.distance, origin + preferred.position
        fewest = vessel.min_cranes if self.moves else 0
        self.places = [p for p in legal_places(instance, vessel) if len(p.quay.cranes) >= fewest]
        stays = [self.shortest_stay(place) for place in self.places]
        self.shortest = min(stays, default=0)
        self.longest = max(*stays, 0, instance.setup + working_steps(instance, vessel, fewest))
        # A crane does most in the smallest team, unless the vessel has a rate for each.
        sizes = range(fewest, fewest + len(vessel.team_rates or [0]))
        self.least_crane_steps = fewest and min(
            math.ceil(size * self.moves / instance.moves_a_step(vessel, size) * (1 - _COST_NOISE))
            for size in sizes
        )
        self.least_crane_cost = self.crane_step * self.least_crane_steps + self.gang * fewest
        self.least_cost = self.least_cost_until(self.arrival + self.shortest)

    def team_sizes(self, place: Place) -> range:
        most = min(self.vessel.max_cranes or 0, len(place.quay.cranes))
        return range(self.vessel.min_cranes, most + 1)

    def shortest_stay(self, place: Place) -> int:
        if not self.moves:
            return self.instance.setup + place.handling(self.vessel)
        most = self.team_sizes(place)[-1]
        return self.instance.setup + working_steps(self.instance, self.vessel, most)

    def least_cost_until(self, departure: int) -> float:
        idle = departure - self.arrival - self.shortest
        in_port = self.alongside * self.shortest + min(self.waiting, self.alongside) * idle
        return in_port + self._lateness(departure) + self.least_crane_cost

    def last_departure(self, horizon: int, most_cost: float) -> int:
        """Return the latest that keeps its deadline and tides, and may cost no more than that."""
        vessel, first = self.vessel, self.arrival + self.shortest
        if vessel.deadline is not None:
            horizon = min(horizon, vessel.deadline)
        if vessel.tides is not None:
            horizon = min(horizon, max((tide.finish for tide in vessel.tides), default=-1))
        departures = range(first, horizon + 1)
        return first - 1 + bisect_right(departures, most_cost, key=self.least_cost_until)

    def cost(self, berthing: ModelBerthing) -> float:
        place, position, start, departure, gangs = berthing
        return (
            self.waiting * (start - self.arrival)
            + self.alongside * (departure - start)
            + self._lateness(departure)
            + self.distance * abs(place.quay.origin + position - self.home)
            + sum(self.gang + self.crane_step * (gang.finish - gang.start) for gang in gangs)
        )

    def row(self, berthing: ModelBerthing) -> Mooring:
        place, position, start, departure, gangs = berthing
        return Mooring(
            vessel=self.vessel.name,
            quay=place.quay.name,
            berth=place.berth.name if place.berth else None,
            position=None if place.berth else position,
            start=start,
            departure=departure,
            gangs=tuple(
                Gang(crane=place.quay.cranes[crane].name, start=begin, finish=end)
                for crane, begin, end in gangs
            ),
        )

    def _lateness(self, departure: int) -> float:
        return self.late * max(0, departure - (self.vessel.due or 0))


Berthings = Mapping[ModelCall, ModelBerthing]


class ModelCalls:
    """All vessels, with the quays laid end to end so that one number says where one lies."""

    def __init__(self, instance: BapInstance, keep_going: Callable[[], None]) -> None:
        self.instance, self.keep_going = instance, keep_going
        self.all: list[ModelCall] = []
        for vessel in instance.vessels:
            keep_going()
            self.all.append(ModelCall(instance, vessel))
        quays = instance.quays
        lengths = (quay.length or max(right for _, right in quay.berth_spans()) for quay in quays)
        self.first_metre = [0, *accumulate(lengths)]
        self.first_crane = [0, *accumulate(len(quay.cranes) for quay in quays)]
        ends = [closure.finish for quay in quays for closure in quay.closed]
        ends += [out.finish for quay in quays for crane in quay.cranes for out in crane.out]
        self._all_open = max([0, *ends, *(berth.opens for quay in quays for berth in quay.berths)])

    def metre(self, berthing: ModelBerthing) -> int:
        return self.first_metre[berthing.place.number] + berthing.position

    def last_departures(
        self, group: Iterable[ModelCall], most_cost: float = math.inf, free_from: int = 0
    ) -> dict[ModelCall, int]:
        """Return limits that some best plan of the group keeps, if one costs at most that.

        Once all vessels have arrived, all tides have begun and nothing is closed or out, a step
        without setup, work or changeover can be cut out of a plan at no cost. So the rest of the
        plan need not take longer than the vessels would in turn, each at its slowest.
        """
        group = list(group)
        tides = (tide.start for call in group for tide in call.vessel.tides or ())
        horizon = max(self._all_open, free_from, *tides, *(call.arrival for call in group))
        horizon += sum(call.longest + self.instance.changeover for call in group)
        spare = most_cost * (1 + _COST_NOISE) - math.fsum(call.least_cost for call in group)
        return {call: call.last_departure(horizon, call.least_cost + spare) for call in group}

    def plan(self, berthings: Berthings) -> BapPlan:
        rows = tuple(call.row(berthings[call]) for call in self.all)
        return BapPlan(vessels=rows, objective=cost_of(berthings))


def cost_of(berthings: Berthings) -> float:
    return math.fsum(call.cost(berthing) for call, berthing in berthings.items())
