"""The vessels of a synthetic week. All figures are plausible, and none is measured."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from pipeline.model.generating import RandomStream
from pipeline.problems.bap.call import CostRates, Preference, VesselCall
from pipeline.problems.bap.quay import Quay

WEEK = 168
GAP, CHANGEOVER, SETUP = 20, 1, 1
MOVES_PER_HOUR, CROWDING = 28, 0.9


class SizeClass(NamedTuple):
    lengths: tuple[int, int]
    draughts: tuple[float, float]
    moves: tuple[int, int]
    cranes: tuple[int, int]
    hourly_price: int


_FEEDER = SizeClass((120, 200), (7.5, 10.5), (200, 700), (1, 2), 100)
_PANAMAX = SizeClass((210, 300), (10.5, 13.5), (600, 1800), (2, 4), 200)
_LARGEST = SizeClass((330, 400), (13.5, 16), (2000, 4200), (3, 6), 300)
_MIX = [_FEEDER] * 10 + [_PANAMAX] * 7 + [_LARGEST] * 3


class Ship(NamedTuple):
    size: SizeClass
    length: int
    draught: float
    moves: int

    @property
    def fastest_work(self) -> int:
        return work_hours(self.moves, self.size.cranes[1])

    @property
    def hours_taken(self) -> int:
        """For how long it keeps others from its place, at the least."""
        return SETUP + self.fastest_work + CHANGEOVER


def work_hours(moves: float, cranes: int) -> int:
    return math.ceil(moves / (MOVES_PER_HOUR * cranes**CROWDING))


def random_ship(rng: RandomStream) -> Ship:
    size = rng.pick(_MIX)
    draught = round(rng.between(*size.draughts), 1)
    return Ship(size, rng.whole(*size.lengths), draught, rng.whole(*size.moves))


def call(
    rng: RandomStream, name: str, ship: Ship, arrival: int, quays: Sequence[Quay], timed: bool
) -> VesselCall:
    """With moves for the cranes or, if ``timed``, with handling times."""
    home, price = rng.pick(quays), ship.size.hourly_price
    position = 10 * rng.whole(0, ((home.length or 0) - ship.length) // 10)
    fewest, most = ship.size.cranes
    work = {"moves": ship.moves, "min_cranes": fewest, "max_cranes": most}
    return VesselCall.model_validate(
        {
            "name": name,
            "arrival": arrival,
            "length": ship.length,
            "draught": ship.draught,
            "due": arrival + SETUP + math.ceil(ship.fastest_work * rng.between(1.15, 1.5)),
            "preferred": Preference(quay=home.name, position=position),
            "prices": CostRates(waiting=price, alongside=price, late=2 * price),
            **({"handling": _handling(rng, ship, quays)} if timed else work),
        }
    )


def _handling(rng: RandomStream, ship: Ship, quays: Sequence[Quay]) -> int | dict[str, int]:
    """Discrete berths differ in how fast they serve a vessel."""
    berths = [berth.name for quay in quays for berth in quay.berths]
    times = {berth: round(ship.fastest_work * rng.between(1, 1.4)) for berth in berths}
    return times or ship.fastest_work
