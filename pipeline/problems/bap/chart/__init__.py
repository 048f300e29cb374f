"""The quay chart: metres of quay against time, with the tides above and the cranes below."""

from collections.abc import Sequence

from pipeline.model.dates import date_of
from pipeline.model.errors import PipelineError
from pipeline.model.fields import mode_of
from pipeline.model.wording import counted
from pipeline.problems.bap.chart.details import FIELDS, Details
from pipeline.problems.bap.chart.drawing import (
    CLOSED,
    FIRST_VESSEL,
    LATE,
    NO_GANGS,
    PROMPT,
    SHALLOW,
    TIDE,
    WAITING,
    Drawing,
    tell_vessels_apart,
    vessel_colours,
)
from pipeline.problems.bap.chart.lanes import OUT, draw_cranes, draw_tides
from pipeline.problems.bap.chart.quay import draw_quay, points_a_metre, time_points
from pipeline.problems.bap.chart.vessels import draw_vessels
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.stay import PlannedStay, planned_stays
from pipeline.toolkit.drawing.palette import INK
from pipeline.toolkit.drawing.scene import Axis, LegendEntry, Scene, Style
from pipeline.toolkit.drawing.time_format import TimeFormat, short_number

_POINTS_A_TICK = 54  # Room for a date.
_MARGIN = 4  # Points at each end of the time shown, so that nothing lies on the frame.


def scene(
    instance: BapInstance, plan: BapPlan, cost: float, time_format: TimeFormat | None
) -> Scene:
    """Return the chart of a plan: for each quay its tides, its vessels and its cranes."""
    stays = sorted(planned_stays(instance, plan), key=lambda stay: (stay.start, stay.left))
    if not stays:
        raise PipelineError("no row of the plan can be drawn.")
    first, last = _times_shown(stays)
    width = time_points(stays, last - first)
    margin = _MARGIN * (last - first) / width
    first, last = first - margin, last + margin
    time_format = time_format or _time_format(instance, last)
    drawing = Drawing(first, last, width)
    details, colours = Details(instance, time_format), vessel_colours(stays)
    scale = points_a_metre(instance.quays, stays)
    for quay in instance.quays:
        here = [stay for stay in stays if stay.quay is quay]
        drawing.begin_group(quay.name + (f" ({quay.length} m)" if quay.length else ""))
        draw_tides(drawing, here)
        rows = draw_quay(drawing, instance, quay, scale)
        draw_vessels(drawing, rows, here, colours, details)
        draw_cranes(drawing, quay, here, colours, details)
    return Scene(
        caption=_caption(instance, stays, cost),
        x=time_format.axis(last, first, most=int(width / _POINTS_A_TICK)),
        y=Axis("", drawing.bottom, 0, drawing.ticks),
        row_points=1,
        bar_height=0,
        fields=FIELDS,
        bars=drawing.bars,
        strokes=drawing.strokes,
        legend=_legend(drawing, stays),
        margin_labels=drawing.margin_labels,
        panels=drawing.panels,
        areas=drawing.areas,
        width_points=width,
    )


def _time_format(instance: BapInstance, last: float) -> TimeFormat:
    hours = instance.step_hours
    if date_of(instance, last) is not None:
        return TimeFormat(scale=hours, origin=instance.starts_at, in_hours=True)
    return TimeFormat("Time (h)" if hours == 1 else f"Time (steps of {hours:g} h)")


def _times_shown(stays: Sequence[PlannedStay]) -> tuple[float, float]:
    """Return the steps shown: from 0, unless that leaves much empty, to the last departure."""
    first = min(min(mode_of(stay.vessel.arrival), stay.start) for stay in stays)
    last = max(first + 1, *(stay.departure for stay in stays))
    return first if first > last / 8 else min(first, 0), last


def _caption(instance: BapInstance, stays: Sequence[PlannedStay], cost: float) -> str:
    phrases = [f"Cost {short_number(cost)}", counted(len(stays), "vessel")]
    delays = {"waiting": [s.wait for s in stays], "late": [s.lateness for s in stays]}
    for word, amounts in delays.items():
        if steps := [amount for amount in amounts if amount]:
            hours = short_number(sum(steps) * instance.step_hours)
            phrases.append(f"{len(steps):,} {word} ({hours} h)")
    return " · ".join(phrases)


def _legend(drawing: Drawing, stays: Sequence[PlannedStay]) -> list[LegendEntry]:
    """Return the legend, which explains only what is in the picture."""
    looks = {(area.style, area.colour) for area in drawing.areas}
    closed = {area.label for area in drawing.areas if area.style == "closed"}
    words = ["closed"] * bool(closed - {OUT}) + ["crane out"] * (OUT in closed)
    waits = [stay.wait for stay in stays]
    apart = tell_vessels_apart(stays)
    entries: Sequence[tuple[bool, tuple[Style, str], str]] = (
        (apart, ("bar", FIRST_VESSEL), "a vessel and its cranes"),
        (apart and not all(s.gangs for s in stays), ("bar", NO_GANGS), "no named cranes"),
        (not apart and not all(waits), ("bar", PROMPT), "starts on arrival"),
        (not apart and any(waits), ("bar", WAITING), "starts later"),
        (any(waits), ("lead", INK), "wait from arrival"),
        (LATE in looks, LATE, "past due"),
        (TIDE in looks, TIDE, "tide open"),
        (SHALLOW in looks, SHALLOW, "shallow"),
        (bool(closed), CLOSED, ", or ".join(words)),
    )
    return [LegendEntry(*look, text) for shown, look, text in entries if shown]
