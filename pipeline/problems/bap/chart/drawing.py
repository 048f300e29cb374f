"""The chart's shapes, collected from top to bottom. y counts points from the top."""

from dataclasses import dataclass, field

from pipeline.toolkit.drawing.palette import GRID
from pipeline.toolkit.drawing.scene import Area, Bar, Panel, Strokes, Style, Tick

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
        """The next panels share a title above and the times below."""
        self._title = title

    def add_panel(self, label: str, height: float) -> float:
        """Gives the y of its top."""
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
        """Only what lies within the times shown is kept, so the legend can go by ``areas``."""
        start, finish = max(times[0], self.first), min(times[1], self.last)
        if start < finish and ys[0] < ys[1]:
            self.areas.append(Area(*look, start, finish, *ys, label))

    def add_rules(self, ys: list[float], colour: str = GRID) -> None:
        self.strokes.append(Strokes("window", colour, [(self.first, y, self.last, y) for y in ys]))

    def steps(self, points: float) -> float:
        return points * (self.last - self.first) / self.width


def legible(labels: list[Tick]) -> list[Tick]:
    """Without those that would overlap an earlier one."""
    kept: list[Tick] = []
    for label in labels:
        if all(abs(label.at - other.at) >= _TEXT_HEIGHT for other in kept):
            kept.append(label)
    return kept
