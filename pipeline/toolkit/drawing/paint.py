"""Paints the scene of a plan with Matplotlib."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from pipeline.toolkit.drawing.bar_labels import label_bars
from pipeline.toolkit.drawing.palette import GRID, INK, bar_colours, tint
from pipeline.toolkit.drawing.panels import CLOSED, TICK_SIZE, area_look, paint_areas, paint_panels
from pipeline.toolkit.drawing.scene import LegendEntry, Load, Scene
from pipeline.toolkit.drawing.style import affordable_dpi, heading, label, legend_below

_LINES: dict[str, dict[str, Any]] = {
    "solid": {"linewidth": 1.5},
    "dotted": {"linewidth": 1.3, "linestyle": (0, (1, 1.6))},
    "window": {"linewidth": 0.8},
    "limit": {"linewidth": 1.0, "linestyle": (0, (4, 2))},
    "lead": {"linewidth": 0.7},
    "now": {"linewidth": 1.3, "linestyle": (0, (5, 2))},
    "conflict": {"linewidth": 1.6},
}
_DOT: dict[str, Any] = {"marker": "o", "markersize": 2.6, "markeredgewidth": 0}
_ARROWHEAD = _DOT | {"marker": [(0, 0), (-1, 0.45), (-1, -0.45), (0, 0)], "markersize": 6.5}
_ARROW = Path([(-1, 0), (0.65, 0), (0.65, 0.15), (1, 0), (0.65, -0.15), (0.65, 0)])  # In a legend.
_LOAD_INCHES = 1.15
_BESIDE_PANELS = 1.5  # Inches, for the labels on both sides.


def paint_plan(figure: Figure, scene: Scene, title: str, remark: str = "") -> None:
    rows = abs(scene.y.last - scene.y.first)
    height = min(max(rows * scene.row_points / 72, 1.5), 16)
    width = min(max(8.5, 1.15 * len(scene.bars) ** 0.5 + 2.5), 26)
    if scene.panels:
        width, height = scene.width_points / 72 + _BESIDE_PANELS, rows * scene.row_points / 72
    if scene.load:
        figure.set_size_inches(width, height + _LOAD_INCHES + 1.45)
        axes, bottom = figure.subplots(2, sharex=True, height_ratios=[height, _LOAD_INCHES])
        _paint_load(bottom, scene.load)
    else:
        figure.set_size_inches(width, height + 1.35)
        axes = bottom = figure.subplots()
    _paint_shapes(axes, scene)
    _paint_rows(axes, scene)
    if scene.panels:
        figure.set_dpi(affordable_dpi(figure, figure.dpi))  # The layout draws it once.
        paint_panels(axes, scene)
        paint_areas(axes, scene)
    bottom.set_xticks([tick.at for tick in scene.x.ticks], [tick.label for tick in scene.x.ticks])
    bottom.set(xlim=(scene.x.first, scene.x.last), xlabel=scene.x.label)
    heading(axes, label(title, int(width * 9)), scene.caption + f" · {remark}" * bool(remark))
    handles = [_legend_handle(entry, strong=bool(scene.panels)) for entry in scene.legend]
    legend_below(figure, handles, [entry.label for entry in scene.legend])
    figure.align_ylabels()
    label_bars(figure, axes, scene)


def _paint_shapes(axes: Axes, scene: Scene) -> None:
    for start, finish, row in scene.closed:
        axes.add_patch(Rectangle((start, row - 0.5), finish - start, 1, **CLOSED))
    for style, colour, lines in scene.strokes:
        segments = [[line[:2], line[2:]] for line in lines]
        layer = 4.5 if style in ("lead", "now", "conflict") else 2
        axes.add_collection(LineCollection(segments, colors=colour, zorder=layer, **_LINES[style]))
        if style == "lead":
            for end, marker in ((0, _DOT), (2, _ARROWHEAD)):
                xs, ys = [line[end] for line in lines], [line[end + 1] for line in lines]
                axes.plot(xs, ys, color=colour, linestyle="none", zorder=layer, **marker)
    sized = ((bar, bar.height or scene.bar_height) for bar in scene.bars)
    looks = [bar_colours(bar.colour, strong=bool(scene.panels)) for bar in scene.bars]
    boxes = PatchCollection(
        [Rectangle((b.start, b.row - h / 2), b.finish - b.start, h) for b, h in sized],
        facecolors=[fill for fill, _ in looks],
        edgecolors=[outline for _, outline in looks],
        linewidths=0.55 if scene.panels else 0.8,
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
        look: dict[str, Any] = {"va": "center", "size": TICK_SIZE if scene.panels else None}
        axes.annotate(label(name, 28), (1, row), (4, 0), place, "offset points", **look)


def _paint_load(axes: Axes, load: Load) -> None:
    edges = range(len(load.used) + 1)
    axes.stairs(load.used, edges, fill=True, color=tint(load.colour))
    axes.stairs(load.used, edges, color=load.colour, linewidth=0.9)
    axes.stairs(load.capacity, edges, baseline=None, color=INK, **_LINES["limit"])
    axes.set(ylim=(0, 1.15 * max(*load.capacity, *load.used, 1)), ylabel=load.label)
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))


def _legend_handle(entry: LegendEntry, strong: bool) -> Artist:
    if entry.style == "bar":
        fill, outline = bar_colours(entry.colour, strong)
        return Patch(facecolor=fill, edgecolor=outline, linewidth=0.8)
    if entry.style in ("closed", "shade"):
        return Patch(**area_look(entry.style, entry.colour))
    if entry.style == "stripe":
        return Line2D([], [], color=entry.colour, linewidth=3, solid_capstyle="butt")
    if entry.style == "lead":
        return Line2D([], [], color=entry.colour, lw=0, marker=_ARROW, markersize=17, mew=0.7)
    return Line2D([], [], color=entry.colour, **_LINES[entry.style])
