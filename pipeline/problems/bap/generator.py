"""Synthetic weeks at a container terminal, from feeders to the largest vessels.

All figures are plausible, and none is measured. A plan always exists. No vessel has a hard window,
each fits the right end of every quay, and its tides are listed for as long as it could have to wait
there.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from pipeline.model.errors import InputError
from pipeline.model.fields import mode_of
from pipeline.model.generating import RandomStream, require_range
from pipeline.problems.bap import limits
from pipeline.problems.bap.call import CostRates, Preference, VesselCall
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.quay import Closure, Depth, Period, Quay, QuayBerth, QuayCrane

_WEEK = 168
_GAP, _CHANGEOVER, _SETUP = 20, 1, 1
_MOVES_PER_HOUR, _CROWDING = 28, 0.9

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

_SHALLOW, _DEEP = 12.5, 16.5
_SHORTEST_QUAY, _LONGEST_QUAY = 600, 6000
_BERTHS = ((420, _DEEP), (320, 14), (420, _DEEP), (230, _SHALLOW))  # From the right, in turn.
_BETWEEN_QUAYS = 300
_METRES_A_CRANE = 105
_REACH = 500  # To either side of where a crane belongs: the length of its cable.
_CLOSED_METRES, _CLOSED_HOURS, _OUT_HOURS = 200, 12, 16

_TIDAL_DRAUGHT = 14.5
_TIDE_CYCLE, _FIRST_TIDE, _TIDE_HOURS = 12.42, 6, 5
_LONGEST_WAIT_FOR_TIDE = 8


class _SizeClass(NamedTuple):
    lengths: tuple[int, int]
    draughts: tuple[float, float]
    moves: tuple[int, int]
    cranes: tuple[int, int]
    hourly_price: int


_FEEDER = _SizeClass((120, 200), (7.5, 10.5), (200, 700), (1, 2), 100)
_PANAMAX = _SizeClass((210, 300), (10.5, 13.5), (600, 1800), (2, 4), 200)
_LARGEST = _SizeClass((330, 400), (13.5, 16), (2000, 4200), (3, 6), 300)
_MIX = [_FEEDER] * 10 + [_PANAMAX] * 7 + [_LARGEST] * 3


class _Ship(NamedTuple):
    size: _SizeClass
    length: int
    draught: float
    moves: int

    @property
    def fastest_work(self) -> int:
        return _work_hours(self.moves, self.size.cranes[1])

    @property
    def hours_taken(self) -> int:
        """Return the least time for which it keeps others from its place."""
        return _SETUP + self.fastest_work + _CHANGEOVER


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
    """Return a synthetic instance in steps of an hour, with quays as long as ``busy`` asks."""
    require_range("vessels", vessels, 1, limits.MAX_VESSELS)
    require_range("weeks", weeks, 1, 52)
    require_range("busy", busy, 0.05, 1.5)
    rng, hours = RandomStream(seed), weeks * _WEEK
    ships = [_random_ship(rng) for _ in range(vessels)]
    if berths is None:
        demand = sum((ship.length + _GAP) * ship.hours_taken for ship in ships)
        metres = demand / (busy * hours)
        count = _quay_count(quays, metres / _USUAL_QUAY_METRES)
        made = [_continuous_quay(number, metres / count) for number in range(count)]
        room = sum(quay.length or 0 for quay in made)
    else:
        require_range("berths", berths, 1, limits.MAX_BERTHS)
        demand, room = sum(ship.hours_taken for ship in ships), berths
        count = _quay_count(quays, berths / _USUAL_BERTHS_A_QUAY)
        if count > berths:
            raise InputError(f"{count} quays need at least {count} berths, not {berths}.")
        made = [_discrete_quay(number, range(number, berths, count)) for number in range(count)]

    # Where the room is set, the calls shrink to fit it, or else come closer together.
    fill = demand / (busy * hours * room)
    ships = [ship._replace(moves=math.ceil(ship.moves / max(1, fill))) for ship in ships]
    hours = math.ceil(hours * min(1, fill))
    made = _equipped(rng, made, hours, with_cranes=not handling_times)
    arrivals = sorted(rng.whole(0, hours - 1) for _ in ships)
    calls = [
        _call(rng, f"V{number:03}", ship, arrival, made, handling_times)
        for number, (ship, arrival) in enumerate(zip(ships, arrivals, strict=True), 1)
    ]
    size = f"v{vessels}-q{count}{f'-b{berths}' if berths else ''}-w{weeks}-busy{100 * busy:g}"
    return BapInstance(
        name=name or f"quay-{size}{'-handling' * handling_times}-s{seed}",
        note="Synthetic: generated, not measured at a terminal.",
        gap=_GAP,
        changeover=_CHANGEOVER,
        setup=_SETUP,
        moves_per_hour=None if handling_times else _MOVES_PER_HOUR,
        crowding=1 if handling_times else _CROWDING,
        prices=CostRates(distance=1, crane_hour=20, gang=30),
        quays=tuple(made),
        vessels=_with_tides(calls, made, busy),
    )


def _quay_count(given: int | None, needed: float) -> int:
    if given is None:
        return min(limits.MAX_QUAYS, math.ceil(needed))
    require_range("quays", given, 1, limits.MAX_QUAYS)
    return given


def _work_hours(moves: float, cranes: int) -> int:
    return math.ceil(moves / (_MOVES_PER_HOUR * cranes**_CROWDING))


def _random_ship(rng: RandomStream) -> _Ship:
    size = rng.pick(_MIX)
    draught = round(rng.between(*size.draughts), 1)
    return _Ship(size, rng.whole(*size.lengths), draught, rng.whole(*size.moves))


def _call(
    rng: RandomStream, name: str, ship: _Ship, arrival: int, quays: Sequence[Quay], timed: bool
) -> VesselCall:
    """Return a call with moves for the cranes or, if ``timed``, with handling times."""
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
            "due": arrival + _SETUP + math.ceil(ship.fastest_work * rng.between(1.15, 1.5)),
            "preferred": Preference(quay=home.name, position=position),
            "prices": CostRates(waiting=price, alongside=price, late=2 * price),
            **({"handling": _handling(rng, ship, quays)} if timed else work),
        }
    )


def _handling(rng: RandomStream, ship: _Ship, quays: Sequence[Quay]) -> int | dict[str, int]:
    """Draw a handling time for each discrete berth, or else give one for all places."""
    berths = [berth.name for quay in quays for berth in quay.berths]
    times = {berth: round(ship.fastest_work * rng.between(1, 1.4)) for berth in berths}
    return times or ship.fastest_work


def _continuous_quay(number: int, metres: float) -> Quay:
    length = min(_LONGEST_QUAY, max(_SHORTEST_QUAY, 50 * round(metres / 50)))
    shoal = length // 40 * 10
    depths = Depth(right=shoal, depth=_SHALLOW), Depth(left=shoal, depth=_DEEP)
    return Quay(name=f"Quay {number + 1}", length=length, depths=depths)


def _discrete_quay(number: int, berths: Sequence[int]) -> Quay:
    sizes = [_BERTHS[k % len(_BERTHS)] for k in reversed(range(len(berths)))]
    ends = list(accumulate(length for length, _ in sizes))
    made = (
        QuayBerth(name=f"B{number + 1}.{k}", left=end - length, right=end, depth=depth)
        for k, ((length, depth), end) in enumerate(zip(sizes, ends, strict=True), 1)
    )
    return Quay(name=f"Quay {number + 1}", length=ends[-1], berths=tuple(made))


def _equipped(
    rng: RandomStream, quays: Sequence[Quay], hours: int, with_cranes: bool
) -> list[Quay]:
    """Lay the quays in a line. Each week, each has one closure and one crane out."""
    made: list[Quay] = []
    origin = 0
    for quay in quays:
        length = quay.length or 0
        closed = tuple(_closure(rng, quay, when) for when in _weekly(rng, hours, _CLOSED_HOURS))
        first = 1 + sum(len(earlier.cranes) for earlier in made)
        cranes = _cranes(rng, length, first, hours) if with_cranes else ()
        made.append(quay.model_copy(update={"origin": origin, "closed": closed, "cranes": cranes}))
        origin += length + _BETWEEN_QUAYS
    return made


def _weekly(rng: RandomStream, hours: int, lasting: int) -> list[Period]:
    starts = (rng.whole(week, min(hours, week + _WEEK) - 1) for week in range(0, hours, _WEEK))
    return [Period(start=start, finish=start + lasting) for start in starts]


def _closure(rng: RandomStream, quay: Quay, when: Period) -> Closure:
    if quay.berths:
        return Closure(berth=rng.pick(quay.berths).name, start=when.start, finish=when.finish)
    left = 50 * rng.whole(0, ((quay.length or 0) - _CLOSED_METRES) // 50)
    return Closure(left=left, right=left + _CLOSED_METRES, start=when.start, finish=when.finish)


def _cranes(rng: RandomStream, length: int, first: int, hours: int) -> tuple[QuayCrane, ...]:
    count = min(limits.MAX_CRANES_A_QUAY, math.ceil(length / _METRES_A_CRANE))
    spacing = length / count
    reach = max(_REACH, 4 * spacing)
    outages = [(rng.whole(0, count - 1), when) for when in _weekly(rng, hours, _OUT_HOURS)]
    return tuple(
        QuayCrane(
            name=f"QC{first + k}",
            left=max(0, round((k + 0.5) * spacing - reach)),
            right=min(length, round((k + 0.5) * spacing + reach)),
            out=tuple(when for crane, when in outages if crane == k),
        )
        for k in range(count)
    )


def _with_tides(
    calls: Sequence[VesselCall], quays: Sequence[Quay], busy: float
) -> tuple[VesselCall, ...]:
    """Give the deep vessels tides until they could have left, one at a time on each quay.

    The others have no hard window, so they could all come after that.
    """
    free = [0.0] * len(quays)
    made = []
    for call in calls:
        if call.draught > _TIDAL_DRAUGHT:
            arrival, number = mode_of(call.arrival), free.index(min(free))
            free[number] = _departure(call, quays[number], max(arrival, free[number])) + _CHANGEOVER
            # A quay that cannot keep up has a growing queue, and a search needs room beyond it.
            last = max(free[number], arrival * max(1, 2 * busy)) + _WEEK
            call = call.model_copy(update={"tides": _tides(arrival, last)})
        made.append(call)
    return tuple(made)


def _departure(call: VesselCall, quay: Quay, earliest: float) -> float:
    """Return the latest that a vessel leaves if it is alone and avoids every disruption."""
    work = max(map(mode_of, call.work_times()))
    work = work if call.moves is None else _work_hours(work, call.min_cranes)
    stay = _SETUP + work + 2 * _LONGEST_WAIT_FOR_TIDE
    start = earliest
    outages = [out for crane in quay.cranes for out in crane.out]
    for period in sorted((*quay.closed, *outages), key=lambda period: period.start):
        if period.start < start + stay:
            start = max(start, period.finish)
    return start + stay


def _tides(first: float, last: float) -> tuple[Period, ...]:
    numbers = range(int(first / _TIDE_CYCLE) - 1, math.ceil(last / _TIDE_CYCLE))
    starts = (round(_FIRST_TIDE + number * _TIDE_CYCLE) for number in numbers)
    tides = (Period(start=t, finish=t + _TIDE_HOURS) for t in starts if t + _TIDE_HOURS >= first)
    return tuple(tides)
