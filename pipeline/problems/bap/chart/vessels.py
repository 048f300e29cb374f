"""Each vessel's box, with its wait, its lateness and its tides."""

from collections.abc import Mapping, Sequence

from pipeline.drawing.palette import INK
from pipeline.drawing.scene import Bar, Note, Strokes
from pipeline.model.fields import mode_of
from pipeline.problems.bap.chart.colours import LATE, OWN_TIDE
from pipeline.problems.bap.chart.details import Details, lateness, wait
from pipeline.problems.bap.chart.drawing import Drawing
from pipeline.problems.bap.chart.quay import QuayRows
from pipeline.problems.bap.chart.tides import tides_of, visible
from pipeline.problems.bap.checker.stay import Stay

# In points.
_STRIPE = 3
_ABOVE_BOX, _BELOW_BOX = 2, 9  # In a lane without metres, where waits run below the boxes.
_WAITS_APART = 2.5

_Line = tuple[float, float, float, float]


def draw_vessels(
    drawing: Drawing,
    rows: QuayRows,
    stays: Sequence[Stay],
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
        overdue = max(stay.start, stay.departure - lateness(stay)), stay.departure
        drawing.add_area(LATE, overdue, (bottom - stripe, bottom))
        for opens, closes in visible(drawing, tides_of(stay)):
            alongside = max(opens, stay.start), min(closes, stay.departure)
            drawing.add_area(OWN_TIDE, alongside, (top, top + stripe))
    drawing.bars += bars
    _draw_waits(drawing, rows, stays, bars)


def _box(rows: QuayRows, stay: Stay) -> tuple[float, float]:
    """Its top and bottom. In a berth, a vessel lies in the middle."""
    top, bottom = rows.ys((stay.left, stay.right))
    if not rows.measured:
        return top + _ABOVE_BOX, bottom - _BELOW_BOX
    berth = stay.right - stay.left
    spare = max(0, berth - (stay.vessel.length or berth)) * rows.scale
    return top + spare / 2, bottom - spare / 2


def _notes(stay: Stay, details: Details) -> list[Note]:
    return [
        *[Note(f"late {details.hours(lateness(stay))}", LATE[1])] * bool(lateness(stay)),
        *[Note(f"wait {details.hours(wait(stay))}", INK)] * bool(wait(stay)),
        *[Note("tidal", INK)] * bool(stay.vessel.tides),
    ]


def _draw_waits(
    drawing: Drawing, rows: QuayRows, stays: Sequence[Stay], bars: Sequence[Bar]
) -> None:
    """A line from each arrival to its box, at the height where it is least in the way."""
    waits: list[_Line] = []
    risers: list[_Line] = []
    for stay, bar in zip(stays, bars, strict=True):
        if not wait(stay):
            continue
        arrival, bottom = mode_of(stay.vessel.arrival), bar.row + bar.height / 2
        lines = [y for _, y, end, _ in waits if end >= arrival]
        boxes = [box for box in bars if box.start < stay.start and box.finish > arrival]
        y = min(_heights(rows, bar), key=lambda y: _in_the_way(y, lines, boxes))
        waits.append((arrival, y, stay.start, y))
        if y > bottom:
            risers.append((stay.start, y, stay.start, bottom))
    drawing.strokes += [Strokes("lead", INK, waits), Strokes("window", INK, risers)]


def _heights(rows: QuayRows, bar: Bar) -> list[float]:
    if not rows.measured:
        return [bar.row + bar.height / 2 + _WAITS_APART * count for count in (1, 2, 3)]
    most = min(int(bar.height / 2 / _WAITS_APART - 0.5), 20)
    return [bar.row + _WAITS_APART * count for count in sorted(range(-most, most + 1), key=abs)]


def _in_the_way(y: float, lines: Sequence[float], boxes: Sequence[Bar]) -> tuple[int, float]:
    """First the other waits that it would touch, then how near it comes to the boxes' names."""
    touched = sum(abs(y - other) < 0.9 * _WAITS_APART for other in lines)
    return touched, sum(max(0, 1 - abs(y - box.row) / (box.height / 2 + 2)) for box in boxes)
