"""Each vessel's box, with its wait, its lateness and its tides."""

from collections.abc import Mapping, Sequence

from pipeline.problems.bap.chart.colours import LATE
from pipeline.problems.bap.chart.details import Details
from pipeline.problems.bap.chart.drawing import Drawing
from pipeline.problems.bap.chart.quay import QuayRows
from pipeline.problems.bap.chart.tides import mark_tides
from pipeline.problems.bap.chart.waits import draw_waits
from pipeline.problems.bap.stay import PlannedStay
from pipeline.toolkit.drawing.palette import INK
from pipeline.toolkit.drawing.scene import Bar, Note

# In points.
_STRIPE = 3
_ABOVE_BOX, _BELOW_BOX = 2, 9  # In a lane without metres, where waits run below the boxes.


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
    draw_waits(drawing, rows, stays, bars)


def _box(rows: QuayRows, stay: PlannedStay) -> tuple[float, float]:
    """Its top and bottom. In a berth, a vessel lies in the middle."""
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
