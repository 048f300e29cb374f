"""A plan as shapes in data coordinates. Matplotlib and the report's script both paint this."""

import base64
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from pipeline.model.wording import printable

# Of areas, a "shade" lies under everything and a "stripe" over the bars. A "lead" is an arrow over
# the bars, from a dot to the right. The lines "now" and "conflict" lie over the bars too.
Style = Literal[
    "bar",
    "closed",
    "shade",
    "stripe",
    "solid",
    "dotted",
    "window",
    "limit",
    "lead",
    "now",
    "conflict",
]


class Tick(NamedTuple):
    at: float
    label: str


class Axis(NamedTuple):
    """An axis with its ticks. ``first`` is at the left or at the bottom."""

    label: str
    first: float
    last: float
    ticks: Sequence[Tick]


class Note(NamedTuple):
    """A line of text below a bar's name."""

    text: str
    colour: str


class Bar(NamedTuple):
    start: float
    finish: float
    row: float
    colour: str
    label: str
    details: Sequence[str]  # One for each of the scene's ``fields``, or "" where it has none.
    height: float = 0  # In place of the scene's ``bar_height``.
    notes: Sequence[Note] = ()  # In a scene with panels. The last go first when room is short.
    # Start, top, finish and bottom of the part that takes the label, if another bar hides the rest.
    uncovered: tuple[float, float, float, float] | None = None


class Area(NamedTuple):
    style: Style
    colour: str
    start: float
    finish: float
    top: float
    bottom: float
    label: str = ""  # Written where there is room.


class Panel(NamedTuple):
    """A range of y with a frame and a grid of its own."""

    title: str  # Above it.
    label: str  # Beside its ticks.
    top: float
    bottom: float
    shows_times: bool


class Strokes(NamedTuple):
    """Straight lines of one look, each as x, y, x, y."""

    style: Style
    colour: str
    lines: Sequence[tuple[float, float, float, float]]


class LegendEntry(NamedTuple):
    style: Style
    colour: str
    label: str


class Load(NamedTuple):
    """How much of a resource is in use and available at each step."""

    used: Sequence[int]
    capacity: Sequence[int]
    colour: str
    label: str


@dataclass(frozen=True)
class Scene:
    caption: str
    x: Axis
    y: Axis
    row_points: float  # The height that one unit of y would like on paper.
    bar_height: float
    fields: Sequence[str]
    bars: Sequence[Bar]
    strokes: Sequence[Strokes]
    legend: Sequence[LegendEntry]
    margin_labels: Sequence[Tick] = ()  # At the right-hand edge.
    closed: Sequence[tuple[float, float, float]] = ()  # Start, finish and row.
    load: Load | None = None
    # A scene with panels is drawn as large as it asks, has strong colours, and may have areas.
    panels: Sequence[Panel] = ()
    width_points: float = 0
    areas: Sequence[Area] = ()

    def packed(self, title: str, remarks: Sequence[str]) -> str:
        """Return the scene compressed, for a page's script to paint on demand."""
        caption = printable(" · ".join([self.caption, *remarks]))
        data = vars(self) | {"title": printable(title), "caption": caption}
        text = json.dumps(data, separators=(",", ":"))
        return base64.b64encode(zlib.compress(text.encode())).decode()
