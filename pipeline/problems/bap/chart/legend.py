"""The legend, which explains only what is in the picture."""

from collections.abc import Sequence

from pipeline.problems.bap.chart import colours
from pipeline.problems.bap.chart.cranes import OUT
from pipeline.problems.bap.chart.drawing import Drawing
from pipeline.problems.bap.stay import PlannedStay
from pipeline.toolkit.drawing.palette import INK
from pipeline.toolkit.drawing.scene import LegendEntry, Style


def legend(drawing: Drawing, stays: Sequence[PlannedStay]) -> list[LegendEntry]:
    looks = {(area.style, area.colour) for area in drawing.areas}
    closed = {area.label for area in drawing.areas if area.style == "closed"}
    words = ["closed"] * bool(closed - {OUT}) + ["crane out"] * (OUT in closed)
    waits = [stay.wait for stay in stays]
    apart = colours.tell_vessels_apart(stays)
    entries: Sequence[tuple[bool, tuple[Style, str], str]] = (
        (apart, ("bar", colours.FIRST_VESSEL), "a vessel and its cranes"),
        (apart and not all(s.gangs for s in stays), ("bar", colours.NO_GANGS), "no named cranes"),
        (not apart and not all(waits), ("bar", colours.PROMPT), "starts on arrival"),
        (not apart and any(waits), ("bar", colours.WAITING), "starts later"),
        (any(waits), ("lead", INK), "wait from arrival"),
        (colours.LATE in looks, colours.LATE, "past due"),
        (colours.TIDE in looks, colours.TIDE, "tide open"),
        (colours.SHALLOW in looks, colours.SHALLOW, "shallow"),
        (bool(closed), colours.CLOSED, ", or ".join(words)),
    )
    return [LegendEntry(*look, text) for shown, look, text in entries if shown]
