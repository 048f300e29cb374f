"""Where one vessel may lie at all, whatever the time and the other vessels."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from pipeline.model.fields import mode_of
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.quay import Closure, Quay, QuayBerth, QuayCrane

MOVES_TOLERANCE = 1e-6  # The rules let a vessel depart with this many moves undone.


class Place(NamedTuple):
    """A berth or a continuous quay, with the positions that the hull's left end may take."""

    number: int  # Of the quay.
    quay: Quay
    berth: QuayBerth | None
    hull: int  # Its metres, which on a discrete quay are the berth's.
    positions: list[range]

    @property
    def name(self) -> str:
        return (self.berth or self.quay).name

    def holds(self, vessel: VesselCall) -> bool:
        return self.quay.length is None or (vessel.length or 0) <= min(self.hull, self.quay.length)

    def serves(self, vessel: VesselCall) -> bool:
        times = vessel.handling
        return not isinstance(times, dict) or self.name in times or self.quay.name in times

    def handling(self, vessel: VesselCall) -> int:
        """Return the steps of handling at a place that serves the vessel, or 0 if it has moves."""
        time = vessel.handling
        if isinstance(time, dict):
            time = time[self.name if self.name in time else self.quay.name]
        return math.ceil(mode_of(time or 0))

    def touching(self, span: tuple[int, int]) -> range:
        """Return the positions at which the hull meets a stretch."""
        return range(span[0] - self.hull + 1, span[1])

    def closed_by(self, closure: Closure) -> range:
        named_here = self.berth is not None and closure.berth == self.berth.name
        return self.touching(closure.span) if closure.berth is None or named_here else range(0)

    def reached_by(self, crane: QuayCrane) -> range:
        """Return the positions at which the crane covers a quarter of the hull."""
        (left, right), quarter = crane.span, math.ceil(self.hull / 4)
        if right - left < quarter:
            return range(0)
        return range(left + quarter - self.hull, right - quarter + 1)

    def with_depth(self, draught: float) -> "Place":
        """Return the place without the positions that are too shallow."""
        if self.berth and self.berth.depth is not None and self.berth.depth < draught:
            return self._replace(positions=[])
        shallows = sorted(stretch.span for stretch in self.quay.depths if stretch.depth < draught)
        if not shallows:
            return self
        kept = []
        for own in self.positions:
            first = own.start
            for shallow in map(self.touching, shallows):
                kept.append(range(first, min(shallow.start, own.stop)))
                first = max(first, shallow.stop)
            kept.append(range(first, own.stop))
        return self._replace(positions=[stretch for stretch in kept if stretch])

    def within(self, limits: range) -> list[range]:
        return [stretch for own in self.positions if (stretch := shared(own, limits))]


def shared(first: range, second: range) -> range:
    return range(max(first.start, second.start), min(first.stop, second.stop))


def allowed_places(instance: BapInstance, vessel: VesselCall) -> Iterator[Place]:
    allowed = set(vessel.allowed or ())
    for number, quay in enumerate(instance.quays):
        anywhere = not allowed or quay.name in allowed
        for berth, (left, right) in zip(quay.berths, quay.berth_spans(), strict=True):
            if anywhere or berth.name in allowed:
                yield Place(number, quay, berth, right - left, [range(left, left + 1)])
        if anywhere and not quay.berths and quay.length and vessel.length:
            positions = range(quay.length - vessel.length + 1)
            if vessel.only_position is not None:
                positions = shared(positions, range(vessel.only_position, vessel.only_position + 1))
            yield Place(number, quay, None, vessel.length, [positions])


def legal_places(instance: BapInstance, vessel: VesselCall) -> Iterator[Place]:
    """Yield the places that are allowed, long and deep enough, and can handle the vessel."""
    for place in allowed_places(instance, vessel):
        fits = place.serves(vessel) and place.holds(vessel)
        if fits and any((deep := place.with_depth(vessel.draught)).positions):
            yield deep


def moves_to_do(vessel: VesselCall) -> float:
    """Return the fewest moves that count as all of them, which is 0 if it needs no crane."""
    return max(0.0, mode_of(vessel.moves or 0) - MOVES_TOLERANCE)


def working_steps(instance: BapInstance, vessel: VesselCall, cranes: int) -> int:
    """Return how long that many cranes take over its moves."""
    moves = moves_to_do(vessel)
    return math.ceil(moves / instance.moves_a_step(vessel, cranes)) if moves else 0
