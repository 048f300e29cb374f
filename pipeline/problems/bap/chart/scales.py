"""How large the chart is drawn: large enough for the names of its short and brief calls."""

from collections.abc import Iterable, Sequence

from pipeline.problems.bap.quay import Quay
from pipeline.problems.bap.stay import PlannedStay

# All in points.
_BOX_HEIGHT = 27  # For a name, a wait and a lateness.
_LETTER, _NARROWEST_BOX, _WIDEST_BOX = 4.2, 35, 42
_LOWEST_QUAY, _HIGHEST_QUAY = 190, 900
_NARROWEST_CHART, _WIDEST_CHART = 600, 7000
_SMALL = 0.1  # The share of boxes that may be too small, lest one outlier inflate the chart.


def metres_of(quay: Quay) -> int | None:
    """None for berths that give no metres."""
    return quay.length or max(berth.right or 0 for berth in quay.berths) or None


def points_a_metre(quays: Sequence[Quay], stays: Sequence[PlannedStay]) -> float:
    """The same for every quay, so that lengths can be compared."""
    longest = max(metres_of(quay) or 1 for quay in quays)
    short = _small(s.vessel.length or s.right - s.left for s in stays if metres_of(s.quay))
    return min(max(_BOX_HEIGHT / short, _LOWEST_QUAY / longest), _HIGHEST_QUAY / longest)


def time_points(stays: Sequence[PlannedStay], steps: float) -> float:
    word = max(len(word) for stay in stays for word in stay.vessel.name.split(" "))
    box = min(max(_LETTER * word, _NARROWEST_BOX), _WIDEST_BOX)
    brief = _small(stay.departure - stay.start for stay in stays)
    # No wider than if all boxes stood in one row: a long pause needs no room for names.
    wanted = box * min(steps / brief, 2 * len(stays))
    return min(max(wanted, _NARROWEST_CHART), _WIDEST_CHART)


def _small(sizes: Iterable[int]) -> int:
    ordered = sorted(size for size in sizes if size) or [1]
    return ordered[int(_SMALL * len(ordered))]
