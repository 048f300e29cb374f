"""Each vessel's box, with its wait, its lateness and its tides."""

from collections.abc import Mapping, Sequence

from pipeline.model.fields import mode_of
from pipeline.problems.bap.chart.details import Details
from pipeline.problems.bap.chart.drawing import LATE, Drawing
from pipeline.problems.bap.chart.lanes import mark_tides
from pipeline.problems.bap.chart.quay import QuayRows
from pipeline.problems.bap.stay import PlannedStay
from pipeline.toolkit.drawing.palette import INK
from pipeline.toolkit.drawing.scene import Area, Bar, Note, Strokes

# In points.
_STRIPE = 3
_ABOVE_BOX, _BELOW_BOX = 2, 9  # In a lane without metres, where waits run below the boxes.

# In points.
_APART = 2.5
_EDGE = 4.5  # Of a box: stripes lie there, and an arrow could seem to mean its neighbour.
_LINE_OF_TEXT, _CLEARANCE = 9, 6
_MOST_OFFSETS, _MOST_AVOIDED = 20, 20  # More would slow the chart of a long queue.
# What an arrow avoids, against 1 for crossing a box.
_ON_ARROW, _ON_TEXT, _ON_EDGE = 10, 5, 2

_Line = tuple[float, float, float, float]


def draw_vessels(
    drawing: Drawing,
    rows: QuayRows,
    stays: Sequence[PlannedStay],
    colours: Mapping[str, str],
    details: Details,
) -> None:
    bars = []
    for stay in stays:
        top, bottom = _box(rows, stay)
        name, times = stay.vessel.name, (stay.start, stay.departure)
        bar = Bar(*times, (top + bottom) / 2, colours[name], name, details.of_stay(stay))
        bars.append(bar._replace(height=bottom - top, notes=_notes(stay, details)))
        stripe = min(_STRIPE, (bottom - top) / 4)
        overdue = max(stay.start, stay.departure - stay.lateness), stay.departure
        drawing.add_area(LATE, overdue, (bottom - stripe, bottom))
        mark_tides(drawing, stay, (top, top + stripe))
    drawing.bars += bars
    _draw_waits(drawing, rows, stays, bars)


def _box(rows: QuayRows, stay: PlannedStay) -> tuple[float, float]:
    """Return the top and bottom of a vessel's box. In a berth, it lies in the middle."""
    top, bottom = rows.ys((stay.left, stay.right))
    if not rows.measured:
        return top + _ABOVE_BOX, bottom - _BELOW_BOX
    berth = stay.right - stay.left
    spare = max(0, berth - (stay.vessel.length or berth)) * rows.scale
    return top + spare / 2, bottom - spare / 2


def _notes(stay: PlannedStay, details: Details) -> list[Note]:
    return [
        *[Note(f"late {details.hours(stay.lateness)}", LATE[1])] * bool(stay.lateness),
        *[Note(f"wait {details.hours(stay.wait)}", INK)] * bool(stay.wait),
        *[Note("tidal", INK)] * bool(stay.vessel.tides),
    ]


def _draw_waits(
    drawing: Drawing, rows: QuayRows, stays: Sequence[PlannedStay], bars: Sequence[Bar]
) -> None:
    """Draw an arrow from each arrival to its box, at the height where it is least in the way.

    Stays come by their start, each with its bar.
    """
    arrows: list[_Line] = []
    risers: list[_Line] = []
    closures = (a for a in drawing.areas if a.label and a.top >= rows.top and rows.measured)
    boxes = [*map(_as_box, closures), *bars]
    for stay, bar in zip(stays, bars, strict=True):
        if not stay.wait:
            continue
        arrival, bottom = mode_of(stay.vessel.arrival), bar.row + bar.height / 2
        others = [y for _, y, end, _ in arrows if end >= arrival and abs(y - bar.row) < bar.height]
        passed = [
            box
            for box in boxes
            if box.start < stay.start and box.finish > arrival
            if abs(box.row - bar.row) < (box.height + bar.height) / 2
        ]
        nearest = others[-_MOST_AVOIDED:], passed[-_MOST_AVOIDED:]
        costs = {y: _in_the_way(y, arrival, *nearest) for y in _heights(rows, bar)}
        y = min(costs, key=costs.__getitem__)
        arrows.append((arrival, y, stay.start, y))
        if y > bottom:
            risers.append((stay.start, y, stay.start, bottom))
    drawing.strokes += [Strokes("lead", INK, arrows), Strokes("window", INK, risers)]


def _as_box(area: Area) -> Bar:
    middle, height = (area.top + area.bottom) / 2, area.bottom - area.top
    return Bar(area.start, area.finish, middle, area.colour, area.label, (), height)


def _heights(rows: QuayRows, bar: Bar) -> list[float]:
    """List an arrow's heights, the best first: from the box's middle outwards, or below it."""
    if not rows.measured:
        return [bar.row + bar.height / 2 + _APART * count for count in (1, 2, 3)]
    reach = max(0, bar.height / 2 - _EDGE)
    most = max(1, min(int(reach / _APART), _MOST_OFFSETS))
    return [bar.row + reach * count / most for count in sorted(range(-most, most + 1), key=abs)]


def _in_the_way(y: float, arrival: float, arrows: Sequence[float], boxes: Sequence[Bar]) -> float:
    cost: float = _ON_ARROW * sum(abs(y - other) < 0.9 * _APART for other in arrows)
    for box in boxes:
        off = abs(y - box.row)
        if off < box.height / 2 + 1:
            cost += 1 + _ON_EDGE * (off > box.height / 2 - 0.9 * _EDGE)
            if arrival < box.finish - (box.finish - box.start) / 8:  # It may reach the text.
                text = _LINE_OF_TEXT * (1 + len(box.notes) + (" " in box.label) / 2) / 2
                cost += _ON_TEXT * min(1, max(0, text + _CLEARANCE - off) / _CLEARANCE)
    return cost
