"""The lanes beside a quay's panel: the tides above it, and the cranes below."""

from collections.abc import Mapping, Sequence

from pipeline.model.fields import mode_of
from pipeline.model.wording import listed, shortened
from pipeline.problems.bap.chart.details import Details
from pipeline.problems.bap.chart.drawing import CLOSED, TIDE, Drawing
from pipeline.problems.bap.quay import Quay
from pipeline.problems.bap.stay import PlannedStay
from pipeline.toolkit.drawing.scene import Bar, Tick

_TIDE_LANE, _STRIPE, _NARROWEST = 10, 4, 2.5  # In points.
_MOST_TIDE_LANES = 4  # More would crowd out the quay. Each vessel still bears its own tides.

_Tides = set[tuple[int, int]]

_CRANE_LANE, _GANG = 11, 9  # Heights in points.
OUT = "out"


def draw_tides(drawing: Drawing, stays: Sequence[PlannedStay]) -> None:
    """Draw when the tide is open: in one lane, or several if it differs from vessel to vessel."""
    lanes = _tide_lanes([stay for stay in stays if stay.vessel.tides])
    if not 0 < len(lanes) <= _MOST_TIDE_LANES:
        return
    top = drawing.add_panel("", _TIDE_LANE * len(lanes))
    for number, (tides, names) in enumerate(lanes):
        middle = top + _TIDE_LANE * (number + 0.5)
        drawing.ticks.append(Tick(middle, "Tide"))
        if len(lanes) > 1:
            drawing.margin_labels.append(Tick(middle, _for_whom(names)))
        ys = middle - _STRIPE / 2, middle + _STRIPE / 2
        _draw_within(drawing, tides, (drawing.first, drawing.last), ys)


def mark_tides(drawing: Drawing, stay: PlannedStay, ys: tuple[float, float]) -> None:
    """Draw a vessel's tides on its own box."""
    _draw_within(drawing, _tides_of(stay), (stay.start, stay.departure), ys)


def draw_cranes(
    drawing: Drawing,
    quay: Quay,
    stays: Sequence[PlannedStay],
    colours: Mapping[str, str],
    details: Details,
) -> None:
    """Draw a lane for each crane. Lanes run downwards as the metres do, in the vessels' order."""
    if not quay.cranes:
        return
    top = drawing.add_panel("", _CRANE_LANE * len(quay.cranes))
    middles = [top + _CRANE_LANE * (number + 0.5) for number in range(len(quay.cranes))]
    drawing.add_rules([middle - _CRANE_LANE / 2 for middle in middles])
    for crane, middle in zip(quay.cranes, middles, strict=True):
        drawing.ticks.append(Tick(middle, crane.name))
        for out in crane.out:
            lane = middle - _CRANE_LANE / 2, middle + _CRANE_LANE / 2
            drawing.add_area(CLOSED, (out.start, out.finish), lane, OUT)
    for stay in stays:
        name = stay.vessel.name
        for number, start, finish in sorted(stay.gangs):
            facts = details.of_gang(quay.cranes[number].name, start, finish)
            gang = Bar(start, finish, middles[number], colours[name], name, facts, _GANG)
            drawing.bars.append(gang)


def _tides_of(stay: PlannedStay) -> _Tides:
    return {(tide.start, tide.finish) for tide in stay.vessel.tides or ()}


def _draw_within(
    drawing: Drawing, tides: _Tides, times: tuple[float, float], ys: tuple[float, float]
) -> None:
    """Draw tides between two times. They include their ends, so even a moment must show."""
    first, last = times
    least = drawing.steps(_NARROWEST)
    for opens, closes in sorted(tides):
        start, finish = max(opens, first), min(closes, last)
        if start <= finish:
            start = max(first, min(start, last - least))
            drawing.add_area(TIDE, (start, max(finish, start + least)), ys)


def _tide_lanes(stays: Sequence[PlannedStay]) -> list[tuple[_Tides, list[str]]]:
    """Group vessels in lanes that show each its own tides for as long as it is in port."""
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
            if len(groups) > _MOST_TIDE_LANES:
                break
    return [(tides, [stay.vessel.name for stay in members]) for tides, members in groups]


def _in_port(stay: PlannedStay, tides: _Tides) -> bool:
    arrival = mode_of(stay.vessel.arrival)
    return any(start <= stay.departure and arrival <= finish for start, finish in tides)


def _for_whom(names: Sequence[str]) -> str:
    return listed((shortened(name, 11) for name in names), 2)
