"""Synthetic weeks at a container terminal, from feeders to the largest vessels.

A plan always exists. No vessel has a hard window, each fits the right end of every quay, and its
tides are listed for as long as it could have to wait there.
"""

import math

from pipeline.model.errors import InputError
from pipeline.model.generating import RandomStream, require_range
from pipeline.problems.bap import limits
from pipeline.problems.bap.call import CostRates
from pipeline.problems.bap.generator import fleet
from pipeline.problems.bap.generator import quays as layout
from pipeline.problems.bap.generator.tides import with_tides
from pipeline.problems.bap.instance import BapInstance

OPTIONS = {
    "vessels": "vessels in all weeks together.  [default: 30]",
    "quays": "quays.  [default: as many as the vessels need]",
    "weeks": "weeks over which they arrive, or less if a quay would be too empty.  [default: 1]",
    "busy": "the share of the quay's time that the vessels need at their fastest.  [default: 0.55]",
    "berths": "discrete berths on all quays together.  [default: continuous quays]",
    "handling_times": "give handling times in place of moves and cranes.",
}

_USUAL_QUAY_METRES = 1500
_USUAL_BERTHS_A_QUAY = 6


def generate(
    *,
    seed: int = 1,
    vessels: int = 30,
    quays: int | None = None,
    weeks: int = 1,
    busy: float = 0.55,
    berths: int | None = None,
    handling_times: bool = False,
    name: str | None = None,
) -> BapInstance:
    """Steps are hours. The quays are made as long as ``busy`` asks."""
    require_range("vessels", vessels, 1, limits.MAX_VESSELS)
    require_range("weeks", weeks, 1, 52)
    require_range("busy", busy, 0.05, 1.5)
    rng, hours = RandomStream(seed), weeks * fleet.WEEK
    ships = [fleet.random_ship(rng) for _ in range(vessels)]
    if berths is None:
        demand = sum((ship.length + fleet.GAP) * ship.hours_taken for ship in ships)
        metres = demand / (busy * hours)
        count = _quay_count(quays, metres / _USUAL_QUAY_METRES)
        made = [layout.continuous(number, metres / count) for number in range(count)]
        room = sum(quay.length or 0 for quay in made)
    else:
        require_range("berths", berths, 1, limits.MAX_BERTHS)
        demand, room = sum(ship.hours_taken for ship in ships), berths
        count = _quay_count(quays, berths / _USUAL_BERTHS_A_QUAY)
        if count > berths:
            raise InputError(f"{count} quays need at least {count} berths, not {berths}.")
        made = [layout.discrete(number, range(number, berths, count)) for number in range(count)]

    # Where the room is set, the calls shrink to fit it, or else come closer together.
    fill = demand / (busy * hours * room)
    ships = [ship._replace(moves=math.ceil(ship.moves / max(1, fill))) for ship in ships]
    hours = math.ceil(hours * min(1, fill))
    made = layout.equipped(rng, made, hours, with_cranes=not handling_times)
    arrivals = sorted(rng.whole(0, hours - 1) for _ in ships)
    calls = [
        fleet.call(rng, f"V{number:03}", ship, arrival, made, handling_times)
        for number, (ship, arrival) in enumerate(zip(ships, arrivals, strict=True), 1)
    ]
    size = f"v{vessels}-q{count}{f'-b{berths}' if berths else ''}-w{weeks}-busy{100 * busy:g}"
    return BapInstance(
        name=name or f"quay-{size}{'-handling' * handling_times}-s{seed}",
        note="Synthetic: generated, not measured at a terminal.",
        gap=fleet.GAP,
        changeover=fleet.CHANGEOVER,
        setup=fleet.SETUP,
        moves_per_hour=None if handling_times else fleet.MOVES_PER_HOUR,
        crowding=1 if handling_times else fleet.CROWDING,
        prices=CostRates(distance=1, crane_hour=20, gang=30),
        quays=tuple(made),
        vessels=with_tides(calls, made, busy),
    )


def _quay_count(given: int | None, needed: float) -> int:
    if given is None:
        return min(limits.MAX_QUAYS, math.ceil(needed))
    require_range("quays", given, 1, limits.MAX_QUAYS)
    return given
