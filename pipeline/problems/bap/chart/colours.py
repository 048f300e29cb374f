"""What each colour of the chart means."""

from collections.abc import Sequence

from pipeline.problems.bap.stay import PlannedStay
from pipeline.toolkit.drawing.palette import COLOURS, FAINT_INK, YELLOW, tint
from pipeline.toolkit.drawing.scene import Style

PROMPT, WAITING = COLOURS[:2]
NO_GANGS = "#b4b9c0"
# Marks on a box are far darker than any box, and each keeps to its own edge, so hue is not needed.
LATE: tuple[Style, str] = "stripe", "#8c0d0d"
TIDE: tuple[Style, str] = "stripe", "#12478f"
SHALLOW: tuple[Style, str] = "shade", tint("#b39b5b", 0.17)
CLOSED: tuple[Style, str] = "closed", FAINT_INK

_OF_VESSELS = (*COLOURS[:4], YELLOW, *COLOURS[4:6])
FIRST_VESSEL = _OF_VESSELS[0]


def tell_vessels_apart(stays: Sequence[PlannedStay]) -> bool:
    """Gangs need the colours for that. Without gangs, they are free to show who waits."""
    return any(stay.gangs for stay in stays)


def vessel_colours(stays: Sequence[PlannedStay]) -> dict[str, str]:
    """Stays come by their start. Each takes the colour that left its quay longest ago."""
    if not tell_vessels_apart(stays):
        return {stay.vessel.name: WAITING if stay.wait else PROMPT for stay in stays}
    last_seen = {stay.quay.name: dict.fromkeys(_OF_VESSELS, -1) for stay in stays}
    colours = dict.fromkeys((stay.vessel.name for stay in stays), NO_GANGS)
    for stay in (stay for stay in stays if stay.gangs):
        seen = last_seen[stay.quay.name]
        colour = colours[stay.vessel.name] = min(seen, key=seen.__getitem__)
        seen[colour] = max(seen[colour], stay.departure)
    return colours
