"""The quays of a synthetic week. The right end of each takes any vessel."""

import math
from collections.abc import Sequence
from itertools import accumulate

from pipeline.model.generating import RandomStream
from pipeline.problems.bap import limits
from pipeline.problems.bap.generator.fleet import WEEK
from pipeline.problems.bap.quay import Closure, Depth, Period, Quay, QuayBerth, QuayCrane

_SHALLOW, _DEEP = 12.5, 16.5
_SHORTEST_QUAY, _LONGEST_QUAY = 600, 6000
_BERTHS = ((420, _DEEP), (320, 14), (420, _DEEP), (230, _SHALLOW))  # From the right, in turn.
_BETWEEN_QUAYS = 300
_METRES_A_CRANE = 105
_REACH = 500  # To either side of where a crane belongs: the length of its cable.
_CLOSED_METRES, _CLOSED_HOURS, _OUT_HOURS = 200, 12, 16


def continuous(number: int, metres: float) -> Quay:
    length = min(_LONGEST_QUAY, max(_SHORTEST_QUAY, 50 * round(metres / 50)))
    shoal = length // 40 * 10
    depths = Depth(right=shoal, depth=_SHALLOW), Depth(left=shoal, depth=_DEEP)
    return Quay(name=f"Quay {number + 1}", length=length, depths=depths)


def discrete(number: int, berths: Sequence[int]) -> Quay:
    sizes = [_BERTHS[k % len(_BERTHS)] for k in reversed(range(len(berths)))]
    ends = list(accumulate(length for length, _ in sizes))
    made = (
        QuayBerth(name=f"B{number + 1}.{k}", left=end - length, right=end, depth=depth)
        for k, ((length, depth), end) in enumerate(zip(sizes, ends, strict=True), 1)
    )
    return Quay(name=f"Quay {number + 1}", length=ends[-1], berths=tuple(made))


def equipped(rng: RandomStream, quays: Sequence[Quay], hours: int, with_cranes: bool) -> list[Quay]:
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
    starts = (rng.whole(week, min(hours, week + WEEK) - 1) for week in range(0, hours, WEEK))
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
