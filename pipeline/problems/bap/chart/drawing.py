"""The chart's colours, and its shapes from top to bottom. y counts points from the top."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pipeline.problems.bap.stay import PlannedStay
from pipeline.toolkit.drawing.palette import COLOURS, FAINT_INK, GRID, YELLOW, tint
from pipeline.toolkit.drawing.scene import Area, Bar, Panel, Strokes, Style, Tick

PROMPT, WAITING = COLOURS[:2]
NO_GANGS = "#b4b9c0"
# Marks on a box are far darker than any box, and each keeps to its own edge, so hue is not needed.
LATE: tuple[Style, str] = "stripe", "#8c0d0d"
TIDE: tuple[Style, str] = "stripe", "#12478f"
SHALLOW: tuple[Style, str] = "shade", tint("#b39b5b", 0.17)
CLOSED: tuple[Style, str] = "closed", FAINT_INK

_OF_VESSELS = (*COLOURS[:4], YELLOW, *COLOURS[4:6])
FIRST_VESSEL = _OF_VESSELS[0]

# In points: for a quay's name, for the times below its last panel, and between its panels.
_TITLE, _TIMES, _BETWEEN = 22, 26, 7
_TEXT_HEIGHT = 9


@dataclass
class Drawing:
    first: float  # The steps that are shown,
    last: float
    width: float  # and their width in points.
    bottom: float = 0
    panels: list[Panel] = field(default_factory=list)
    ticks: list[Tick] = field(default_factory=list)
    margin_labels: list[Tick] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    strokes: list[Strokes] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)
    _title: str = ""

    def begin_group(self, title: str) -> None:
        """Let the next panels share a title above and the times below."""
        self._title = title

    def add_panel(self, label: str, height: float) -> float:
        """Add a panel below the others, and return the y of its top."""
        if self._title:
            top = self.bottom + _TIMES * bool(self.panels) + _TITLE
        else:
            top = self.bottom + _BETWEEN
            self.panels[-1] = self.panels[-1]._replace(shows_times=False)
        self.panels.append(Panel(self._title, label, top, top + height, shows_times=True))
        self._title, self.bottom = "", top + height
        return top

    def add_area(
        self,
        look: tuple[Style, str],
        times: tuple[float, float],
        ys: tuple[float, float],
        label: str = "",
    ) -> None:
        """Add what lies within the times shown, so that the legend can go by ``areas``."""
        start, finish = max(times[0], self.first), min(times[1], self.last)
        if start < finish and ys[0] < ys[1]:
            self.areas.append(Area(*look, start, finish, *ys, label))

    def add_rules(self, ys: list[float], colour: str = GRID) -> None:
        self.strokes.append(Strokes("window", colour, [(self.first, y, self.last, y) for y in ys]))

    def steps(self, points: float) -> float:
        return points * (self.last - self.first) / self.width


def legible(labels: list[Tick]) -> list[Tick]:
    """Return the labels without those that would overlap an earlier one."""
    kept: list[Tick] = []
    for label in labels:
        if all(abs(label.at - other.at) >= _TEXT_HEIGHT for other in kept):
            kept.append(label)
    return kept


def tell_vessels_apart(stays: Sequence[PlannedStay]) -> bool:
    """Tell whether colours match gangs to vessels. Without gangs, they show who waits."""
    return any(stay.gangs for stay in stays)


def vessel_colours(stays: Sequence[PlannedStay]) -> dict[str, str]:
    """Give each stay, in the order of starts, the colour that left its quay longest ago."""
    if not tell_vessels_apart(stays):
        return {stay.vessel.name: WAITING if stay.wait else PROMPT for stay in stays}
    last_seen = {stay.quay.name: dict.fromkeys(_OF_VESSELS, -1) for stay in stays}
    colours = dict.fromkeys((stay.vessel.name for stay in stays), NO_GANGS)
    for stay in (stay for stay in stays if stay.gangs):
        seen = last_seen[stay.quay.name]
        colour = colours[stay.vessel.name] = min(seen, key=seen.__getitem__)
        seen[colour] = max(seen[colour], stay.departure)
    return colours
