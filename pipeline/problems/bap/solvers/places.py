"""Where each vessel may lie, given its length, its draught and the reach of the cranes."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from kernels.bap.port import MOVES_TOLERANCE, NEVER
from pipeline.model.fields import mode_of
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.quay import Quay

Ranges = list[tuple[int, int]]  # Of whole numbers, both ends included, in rising order.


class PlaceRow(NamedTuple):
    """The fields of the kernels' PLACE."""

    quay: int
    berth: int
    lowest: int
    highest: int
    hull: int
    width: int
    preferred: int
    shortest: int
    earliest_start: int
    latest_departure: int


def moves_of(vessel: VesselCall) -> float:
    """0 for a vessel that needs no crane."""
    moves = 0 if vessel.moves is None else mode_of(vessel.moves)
    return moves if moves > 2 * MOVES_TOLERANCE else 0


def merged(ranges: Iterable[tuple[int, int]]) -> Ranges:
    union: Ranges = []
    for low, high in sorted(ranges):
        if union and low <= union[-1][1] + 1:
            union[-1] = union[-1][0], max(high, union[-1][1])
        elif low <= high:
            union.append((low, high))
    return union


class PlaceFinder:
    def __init__(self, instance: BapInstance) -> None:
        self._instance = instance
        self._origins = {quay.name: quay.origin for quay in instance.quays}
        self._berths = [quay.berth_spans() for quay in instance.quays]
        self._reaches = [[crane.span for crane in quay.cranes] for quay in instance.quays]

    def places(self, vessel: VesselCall) -> list[PlaceRow]:
        """The most promising come first, so that the others can be ruled out early."""
        places = [
            place
            for number, quay in enumerate(self._instance.quays)
            for place in self._at_quay(vessel, number, quay)
        ]
        return sorted(
            places,
            key=lambda p: (
                max(0, p.lowest - p.preferred, p.preferred - p.highest) * bool(vessel.preferred),
                p.shortest,
            ),
        )

    def _at_quay(self, vessel: VesselCall, number: int, quay: Quay) -> Iterator[PlaceRow]:
        wish, arrival = vessel.preferred, int(mode_of(vessel.arrival))
        preferred = self._origins[wish.quay] + wish.position - quay.origin if wish else 0
        deadline = NEVER - 1 if vessel.deadline is None else vessel.deadline
        shallows = [part.span for part in quay.depths if part.depth < vessel.draught]
        if not quay.berths and (steps := self._shortest(vessel, quay, quay.name)) is not None:
            hull = vessel.length or 0
            width = hull + self._instance.gap
            ranges = [(0, (quay.length or 0) - hull)]
            for low, high in self._usable(vessel, number, hull, ranges, shallows):
                yield PlaceRow(
                    number, -1, low, high, hull, width, preferred, steps, arrival, deadline
                )
        for row, (berth, (left, right)) in enumerate(
            zip(quay.berths, self._berths[number], strict=True)
        ):
            steps, hull = self._shortest(vessel, quay, berth.name), right - left
            too_long = quay.length is not None and (vessel.length or 0) > hull
            too_deep = berth.depth is not None and vessel.draught > berth.depth
            if steps is None or too_long or too_deep:
                continue
            if self._usable(vessel, number, hull, [(left, left)], shallows):
                closes = deadline if berth.closes is None else min(deadline, berth.closes)
                opens = max(arrival, berth.opens)
                yield PlaceRow(number, row, left, left, hull, hull, preferred, steps, opens, closes)

    def _shortest(self, vessel: VesselCall, quay: Quay, name: str) -> int | None:
        """The steps of its shortest stay at that quay or berth. None if it may not lie there."""
        if vessel.allowed and name not in vessel.allowed and quay.name not in vessel.allowed:
            return None
        handling, setup = vessel.handling, self._instance.setup
        if isinstance(handling, dict):
            handling = handling.get(name, handling.get(quay.name))
        if vessel.moves is None:
            return None if handling is None else setup + int(mode_of(handling))
        if not (moves := moves_of(vessel)):
            return setup
        rate = self._instance.moves_a_step(vessel, min(vessel.max_cranes or 0, len(quay.cranes)))
        return setup + math.ceil((moves - 2 * MOVES_TOLERANCE) / rate) if rate else None

    def _usable(
        self, vessel: VesselCall, quay: int, hull: int, ranges: Ranges, shallows: Ranges
    ) -> Ranges:
        """Those of the positions that are deep enough, and that enough cranes reach."""
        if vessel.moves is not None and moves_of(vessel):
            quarter = (hull + 3) // 4
            reaches = [span for span in self._reaches[quay] if span[1] - span[0] >= quarter]
            teams = zip(reaches, reaches[vessel.min_cranes - 1 :], strict=False)
            served = merged((last[0] + quarter - hull, first[1] - quarter) for first, last in teams)
            ranges = [(max(a, c), min(b, d)) for a, b in ranges for c, d in served]
        for left, right in shallows:
            parts = (((a, min(b, left - hull)), (max(a, right), b)) for a, b in ranges)
            ranges = [part for pair in parts for part in pair if part[0] <= part[1]]
        return [(low, high) for low, high in ranges if low <= high]
