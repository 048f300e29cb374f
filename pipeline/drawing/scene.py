"""A plan as shapes in data coordinates. Matplotlib and the report's script both paint this."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

Style = Literal["bar", "closed", "solid", "dotted", "window", "limit"]


class Tick(NamedTuple):
    at: float
    label: str


class Axis(NamedTuple):
    """``first`` is at the left or at the bottom."""

    label: str
    first: float
    last: float
    ticks: Sequence[Tick]


class Bar(NamedTuple):
    start: float
    finish: float
    row: float
    colour: str
    label: str
    details: Sequence[str]  # One for each of the scene's ``fields``.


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
