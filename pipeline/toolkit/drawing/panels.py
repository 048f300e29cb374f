"""Paints the frames of a scene whose y axis is divided into panels, and its areas."""

from itertools import groupby
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.patches import Rectangle

from pipeline.toolkit.drawing.bar_labels import text_width
from pipeline.toolkit.drawing.palette import FAINT_INK, GRID
from pipeline.toolkit.drawing.scene import Area, Panel, Scene, Style
from pipeline.toolkit.drawing.style import label

CLOSED: dict[str, Any] = {"facecolor": "#f3f4f6", "edgecolor": "#b9bfc8", "hatch": "////", "lw": 0}
_LAYERS = {"shade": 0.3, "closed": 1, "stripe": 4}  # The grid is at 0.5, and bars are at 3.
TICK_SIZE, _AREA_TEXT = 7.5, 6.5  # In points.


def paint_panels(axes: Axes, scene: Scene) -> None:
    axes.grid(False)
    axes.spines[:].set_visible(False)
    axes.tick_params(axis="y", length=0, labelsize=TICK_SIZE)
    first, last = scene.x.first, scene.x.last
    grid = [[(t.at, p.top), (t.at, p.bottom)] for p in scene.panels for t in scene.x.ticks]
    axes.add_collection(LineCollection(grid, colors=GRID, linewidths=0.6, zorder=0.5))
    frames = [[(first, p.top), (first, p.bottom), (last, p.bottom)] for p in scene.panels]
    axes.add_collection(
        LineCollection(frames, colors=FAINT_INK, linewidths=0.7, zorder=2.5, clip_on=False)
    )
    widest = max((text_width(label(tick.label, 28)) for tick in scene.y.ticks), default=0)
    for panel in scene.panels:
        _write_around(axes, scene, panel, TICK_SIZE * widest)


def _write_around(axes: Axes, scene: Scene, panel: Panel, tick_points: float) -> None:
    def write(text: str, at: tuple[float, float], shift: tuple[float, float], **look: Any) -> None:
        axes.annotate(text, at, shift, textcoords="offset points", annotation_clip=False, **look)

    if panel.title:
        write(label(panel.title, 70), (scene.x.first, panel.top), (0, 5), weight="bold")
    if panel.label:
        middle = scene.x.first, (panel.top + panel.bottom) / 2
        write(panel.label, middle, (-tick_points - 9, 0), rotation=90, ha="right", va="center")
    if panel.shows_times and panel is not scene.panels[-1]:  # The last has the axis itself.
        for time, text in scene.x.ticks:
            at = time, panel.bottom
            write(text, at, (0, -5), ha="center", va="top", color=FAINT_INK, size=8.5)


def paint_areas(axes: Axes, scene: Scene) -> None:
    for (style, colour), areas in groupby(sorted(scene.areas), lambda area: area[:2]):
        boxes = [Rectangle((a.start, a.top), a.finish - a.start, a.bottom - a.top) for a in areas]
        look = area_look(style, colour)
        axes.add_collection(PatchCollection(boxes, zorder=_LAYERS[style], **look))
    for area in scene.areas:
        if area.label and _has_room(scene, area):
            middle = (area.start + area.finish) / 2, (area.top + area.bottom) / 2
            backing = {"facecolor": CLOSED["facecolor"], "linewidth": 0, "pad": 0.8}
            look = {"size": _AREA_TEXT, "color": FAINT_INK, "bbox": backing, "zorder": 2}
            axes.text(*middle, area.label, ha="center", va="center", **look)


def area_look(style: Style, colour: str) -> dict[str, Any]:
    return CLOSED if style == "closed" else {"facecolor": colour, "linewidth": 0}


def _has_room(scene: Scene, area: Area) -> bool:
    width = scene.width_points * (area.finish - area.start) / (scene.x.last - scene.x.first)
    height = scene.row_points * abs(area.bottom - area.top)
    return width > (text_width(area.label) + 1) * _AREA_TEXT and height > 1.4 * _AREA_TEXT
