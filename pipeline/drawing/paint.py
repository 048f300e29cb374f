"""Paints the scene of a plan with Matplotlib."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from pipeline.drawing.bar_labels import label_bars
from pipeline.drawing.palette import GRID, INK, tint
from pipeline.drawing.scene import LegendEntry, Load, Scene
from pipeline.drawing.style import heading, label, legend_below

_LINES: dict[str, dict[str, Any]] = {
    "solid": {"linewidth": 1.5},
    "dotted": {"linewidth": 1.3, "linestyle": (0, (1, 1.6))},
    "window": {"linewidth": 0.8},
    "limit": {"linewidth": 1.0, "linestyle": (0, (4, 2))},
}
_CLOSED: dict[str, Any] = {"facecolor": "#f3f4f6", "edgecolor": "#b9bfc8", "hatch": "////", "lw": 0}
_LOAD_INCHES = 1.15


def paint_plan(figure: Figure, scene: Scene, title: str, remark: str = "") -> None:
    rows = abs(scene.y.last - scene.y.first)
    height = min(max(rows * scene.row_points / 72, 1.5), 16)
    width = min(max(8.5, 1.15 * len(scene.bars) ** 0.5 + 2.5), 26)
    if scene.load:
        figure.set_size_inches(width, height + _LOAD_INCHES + 1.45)
        axes, bottom = figure.subplots(2, sharex=True, height_ratios=[height, _LOAD_INCHES])
        _paint_load(bottom, scene.load)
    else:
        figure.set_size_inches(width, height + 1.35)
        axes = bottom = figure.subplots()
    _paint_shapes(axes, scene)
    _paint_rows(axes, scene)
    bottom.set_xticks([tick.at for tick in scene.x.ticks], [tick.label for tick in scene.x.ticks])
    bottom.set(xlim=(scene.x.first, scene.x.last), xlabel=scene.x.label)
    heading(axes, label(title, int(width * 9)), scene.caption + f" · {remark}" * bool(remark))
    legend_below(figure, list(map(_legend_handle, scene.legend)), [e.label for e in scene.legend])
    figure.align_ylabels()
    label_bars(figure, axes, scene)


def _paint_shapes(axes: Axes, scene: Scene) -> None:
    for start, finish, row in scene.closed:
        axes.add_patch(Rectangle((start, row - 0.5), finish - start, 1, **_CLOSED))
    for style, colour, lines in scene.strokes:
        segments = [[line[:2], line[2:]] for line in lines]
        axes.add_collection(LineCollection(segments, colors=colour, zorder=2, **_LINES[style]))
    half = scene.bar_height / 2
    boxes = PatchCollection(
        [Rectangle((b.start, b.row - half), b.finish - b.start, 2 * half) for b in scene.bars],
        facecolors=[tint(bar.colour) for bar in scene.bars],
        edgecolors=[bar.colour for bar in scene.bars],
        linewidths=0.8,
        zorder=3,
    )
    axes.add_collection(boxes)


def _paint_rows(axes: Axes, scene: Scene) -> None:
    ticks = scene.y.ticks
    axes.set_yticks([tick.at for tick in ticks], [label(tick.label, 28) for tick in ticks])
    axes.set(ylim=(scene.y.first, scene.y.last), ylabel=scene.y.label)
    axes.grid(False, axis="y")
    if scene.load:
        axes.tick_params(length=0)
        borders = [tick.at + 0.5 for tick in ticks[:-1]]
        axes.hlines(borders, scene.x.first, scene.x.last, GRID, linewidth=0.8, zorder=1)
    for row, name in scene.margin_labels:
        place = axes.get_yaxis_transform()
        axes.annotate(label(name, 28), (1, row), (4, 0), place, "offset points", va="center")


def _paint_load(axes: Axes, load: Load) -> None:
    edges = range(len(load.used) + 1)
    axes.stairs(load.used, edges, fill=True, color=tint(load.colour))
    axes.stairs(load.used, edges, color=load.colour, linewidth=0.9)
    axes.stairs(load.capacity, edges, baseline=None, color=INK, **_LINES["limit"])
    axes.set(ylim=(0, 1.15 * max(*load.capacity, 1)), ylabel=load.label)
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))


def _legend_handle(entry: LegendEntry) -> Artist:
    if entry.style == "bar":
        return Patch(facecolor=tint(entry.colour), edgecolor=entry.colour, linewidth=0.8)
    if entry.style == "closed":
        return Patch(**_CLOSED)
    return Line2D([], [], color=entry.colour, **_LINES[entry.style])
