"""When the tide is open for the vessels at one quay that depend on it."""

from collections.abc import Sequence

from pipeline.model.fields import mode_of
from pipeline.model.wording import listed, shortened
from pipeline.problems.bap.chart.colours import TIDE
from pipeline.problems.bap.chart.drawing import Drawing
from pipeline.problems.bap.stay import PlannedStay
from pipeline.toolkit.drawing.scene import Tick

_LANE, _STRIPE, _NARROWEST = 10, 4, 2.5  # In points.
_MOST_LANES = 4  # More would crowd out the quay. Each vessel still bears its own tides.

_Tides = set[tuple[int, int]]


def draw_tides(drawing: Drawing, stays: Sequence[PlannedStay]) -> None:
    """One lane, or several if the tides differ from vessel to vessel."""
    lanes = _lanes([stay for stay in stays if stay.vessel.tides])
    if not 0 < len(lanes) <= _MOST_LANES:
        return
    top = drawing.add_panel("", _LANE * len(lanes))
    for number, (tides, names) in enumerate(lanes):
        middle = top + _LANE * (number + 0.5)
        drawing.ticks.append(Tick(middle, "Tide"))
        if len(lanes) > 1:
            drawing.margin_labels.append(Tick(middle, _for_whom(names)))
        ys = middle - _STRIPE / 2, middle + _STRIPE / 2
        _draw_within(drawing, tides, (drawing.first, drawing.last), ys)


def mark_tides(drawing: Drawing, stay: PlannedStay, ys: tuple[float, float]) -> None:
    """On the vessel's own box."""
    _draw_within(drawing, _tides_of(stay), (stay.start, stay.departure), ys)


def _tides_of(stay: PlannedStay) -> _Tides:
    return {(tide.start, tide.finish) for tide in stay.vessel.tides or ()}


def _draw_within(
    drawing: Drawing, tides: _Tides, times: tuple[float, float], ys: tuple[float, float]
) -> None:
    """A tide includes its ends, so it must show even if it is open for only a moment here."""
    first, last = times
    least = drawing.steps(_NARROWEST)
    for opens, closes in sorted(tides):
        start, finish = max(opens, first), min(closes, last)
        if start <= finish:
            start = max(first, min(start, last - least))
            drawing.add_area(TIDE, (start, max(finish, start + least)), ys)


def _lanes(stays: Sequence[PlannedStay]) -> list[tuple[_Tides, list[str]]]:
    """Vessels share a lane if it shows each of them its own tides for as long as it is in port."""
    groups: list[tuple[_Tides, list[PlannedStay]]] = []
    for stay in stays:
        own = _tides_of(stay)
        for tides, members in groups:
            theirs, new = tides - own, own - tides
            if not _in_port(stay, theirs) and not any(_in_port(other, new) for other in members):
                tides |= own
                members.append(stay)
                break
        else:
            groups.append((own, [stay]))
            if len(groups) > _MOST_LANES:
                break
    return [(tides, [stay.vessel.name for stay in members]) for tides, members in groups]


def _in_port(stay: PlannedStay, tides: _Tides) -> bool:
    arrival = mode_of(stay.vessel.arrival)
    return any(start <= stay.departure and arrival <= finish for start, finish in tides)


def _for_whom(names: Sequence[str]) -> str:
    return listed((shortened(name, 11) for name in names), 2)
