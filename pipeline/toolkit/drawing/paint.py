"""Paints the scene of a plan with Matplotlib: its shapes, its panels and the names on its bars."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator

from pipeline.model.wording import shortened
from pipeline.toolkit.drawing.palette import FAINT_INK, GRID, INK, bar_colours, tint
from pipeline.toolkit.drawing.scene import Area, Bar, LegendEntry, Load, Note, Panel, Scene, Style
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


_CLOSED: dict[str, Any] = {"facecolor": "#f3f4f6", "edgecolor": "#b9bfc8", "hatch": "////", "lw": 0}
_LAYERS = {"shade": 0.3, "closed": 1, "stripe": 4}  # The grid is at 0.5, and bars are at 3.
_TICK_SIZE, _AREA_TEXT = 7.5, 6.5  # In points.


_LARGEST, _SMALLEST, _PADDING = 8.0, 5.5, 2.0  # In points.
_LARGEST_NOTE, _LINE_SPACING = 6.8, 1.15
_AIR = 4.0  # More padding, which text keeps for as long as it can shrink.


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
        _paint_panels(axes, scene)
        _paint_areas(axes, scene)
    bottom.set_xticks([tick.at for tick in scene.x.ticks], [tick.label for tick in scene.x.ticks])
    bottom.set(xlim=(scene.x.first, scene.x.last), xlabel=scene.x.label)
    heading(axes, label(title, int(width * 9)), scene.caption + f" · {remark}" * bool(remark))
    handles = [_legend_handle(entry, strong=bool(scene.panels)) for entry in scene.legend]
    legend_below(figure, handles, [entry.label for entry in scene.legend])
    figure.align_ylabels()
    _label_bars(figure, axes, scene)


def _paint_shapes(axes: Axes, scene: Scene) -> None:
    for start, finish, row in scene.closed:
        axes.add_patch(Rectangle((start, row - 0.5), finish - start, 1, **_CLOSED))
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
        look: dict[str, Any] = {"va": "center", "size": _TICK_SIZE if scene.panels else None}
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
        return Patch(**_area_look(entry.style, entry.colour))
    if entry.style == "stripe":
        return Line2D([], [], color=entry.colour, linewidth=3, solid_capstyle="butt")
    if entry.style == "lead":
        return Line2D([], [], color=entry.colour, lw=0, marker=_ARROW, markersize=17, mew=0.7)
    return Line2D([], [], color=entry.colour, **_LINES[entry.style])


def _paint_panels(axes: Axes, scene: Scene) -> None:
    """Paint the frames, grids and titles of a scene whose y axis is divided into panels."""
    axes.grid(False)
    axes.spines[:].set_visible(False)
    axes.tick_params(axis="y", length=0, labelsize=_TICK_SIZE)
    first, last = scene.x.first, scene.x.last
    grid = [[(t.at, p.top), (t.at, p.bottom)] for p in scene.panels for t in scene.x.ticks]
    axes.add_collection(LineCollection(grid, colors=GRID, linewidths=0.6, zorder=0.5))
    frames = [[(first, p.top), (first, p.bottom), (last, p.bottom)] for p in scene.panels]
    axes.add_collection(
        LineCollection(frames, colors=FAINT_INK, linewidths=0.7, zorder=2.5, clip_on=False)
    )
    widest = max((_text_width(label(tick.label, 28)) for tick in scene.y.ticks), default=0)
    for panel in scene.panels:
        _write_around(axes, scene, panel, _TICK_SIZE * widest)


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


def _paint_areas(axes: Axes, scene: Scene) -> None:
    for (style, colour), areas in groupby(sorted(scene.areas), lambda area: area[:2]):
        boxes = [Rectangle((a.start, a.top), a.finish - a.start, a.bottom - a.top) for a in areas]
        look = _area_look(style, colour)
        axes.add_collection(PatchCollection(boxes, zorder=_LAYERS[style], **look))
    for area in scene.areas:
        if area.label and _has_room(scene, area):
            middle = (area.start + area.finish) / 2, (area.top + area.bottom) / 2
            backing = {"facecolor": _CLOSED["facecolor"], "linewidth": 0, "pad": 0.8}
            look = {"size": _AREA_TEXT, "color": FAINT_INK, "bbox": backing, "zorder": 2}
            axes.text(*middle, area.label, ha="center", va="center", **look)


def _area_look(style: Style, colour: str) -> dict[str, Any]:
    return _CLOSED if style == "closed" else {"facecolor": colour, "linewidth": 0}


def _has_room(scene: Scene, area: Area) -> bool:
    width = scene.width_points * (area.finish - area.start) / (scene.x.last - scene.x.first)
    height = scene.row_points * abs(area.bottom - area.top)
    return width > (_text_width(area.label) + 1) * _AREA_TEXT and height > 1.4 * _AREA_TEXT


def _label_bars(figure: Figure, axes: Axes, scene: Scene) -> None:
    """Write each bar's name where it can be read: inside if it fits, else just above."""
    # Room is known only once the layout is settled, and must not change after that.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)  # With "none", saving would still lay out all text twice.
    box = axes.get_position()
    per_time = 72 * figure.get_figwidth() * box.width / (scene.x.last - scene.x.first)
    per_row = 72 * figure.get_figheight() * box.height / abs(scene.y.last - scene.y.first)
    if scene.panels:
        lines = np.array([line for each in scene.strokes for line in each.lines]).reshape(-1, 2, 2)
        first, last = lines.min(axis=1), lines.max(axis=1)
        for bar in scene.bars:
            corners = (bar.start, bar.row - bar.height / 2), (bar.finish, bar.row + bar.height / 2)
            is_crossed = ((last > corners[0]) & (first < corners[1])).all(axis=1).any()
            _write_inside(axes, bar, per_time, per_row, bool(is_crossed))
        return
    height = scene.bar_height * per_row
    if height < _SMALLEST:
        return
    room_above = scene.load is None and per_row - height >= _SMALLEST
    taken_above: dict[float, float] = {}
    for bar in scene.bars:
        name, middle = label(bar.label), (bar.start + bar.finish) / 2
        width = (bar.finish - bar.start) * per_time
        text, size, rotation = _fitted(name, width - _PADDING, height - _PADDING)
        half = _text_width(name) * _SMALLEST / 2 / per_time
        if text != name and room_above and len(name) <= 5:
            if middle - half > taken_above.get(bar.row, -half):
                taken_above[bar.row] = middle + half + _PADDING / per_time
                above = (middle, bar.row + scene.bar_height / 2 + 1.5 / per_row)
                axes.text(*above, name, size=_SMALLEST, ha="center", va="baseline")
        elif text:
            axes.text(
                middle,
                bar.row,
                text,
                size=size,
                rotation=rotation,
                rotation_mode="anchor",
                ha="center",
                va="center_baseline" if "\n" not in text else "center",
                linespacing=1.05,
                zorder=5,
            )


def _write_inside(axes: Axes, bar: Bar, per_time: float, per_row: float, is_crossed: bool) -> None:
    """Write a bar's name and notes. Where a line crosses the bar, they lie on its own colour."""
    name = label(bar.label)
    if bar.uncovered:
        start, top, finish, bottom = bar.uncovered
        bar = bar._replace(start=start, finish=finish, row=(top + bottom) / 2, height=bottom - top)
    room = (bar.finish - bar.start) * per_time - _PADDING, bar.height * per_row - _PADDING
    (lines, size), rotation = _with_notes(name, bar.notes, *room), 0
    if not lines and room[1] + _PADDING >= _SMALLEST:
        text, size, rotation = _fitted(name, *room)
        lines = [Note(text, INK)] * bool(text)
    size = math.floor(2 * size) / 2  # Matplotlib searches all fonts anew for each size.
    backing = {"facecolor": bar_colours(bar.colour, strong=True)[0], "linewidth": 0, "pad": 0}
    for number, note in enumerate(lines):
        below = (number - (len(lines) - 1) / 2) * _LINE_SPACING * size / per_row
        axes.text(
            (bar.start + bar.finish) / 2,
            bar.row + below * (1 if axes.yaxis_inverted() else -1),
            note.text,
            size=min(size, _LARGEST_NOTE) if note in bar.notes else size,
            color=note.colour,
            rotation=rotation,
            ha="center",
            va="center",
            linespacing=1.05,
            bbox=backing if is_crossed else None,
            zorder=5,
        )


def _with_notes(
    name: str, notes: Sequence[Note], width: float, height: float
) -> tuple[list[Note], float]:
    """Return the lines and size that show the whole name with most notes, if it fits at all."""
    for count in range(len(notes), -1, -1):
        ways = [
            [*(Note(line, INK) for line in text.split("\n")), *notes[:count]]
            for text in (name, _on_two_lines(name))
        ]
        lines = max(ways, key=lambda lines: _size_for(lines, width, height))
        if _size_for(lines, width, height) >= _SMALLEST:
            airy = _size_for(lines, width - _AIR, height - _AIR * (len(lines) > 1))
            return lines, max(airy, _SMALLEST)
    return [], 0


def _size_for(lines: Sequence[Note], width: float, height: float) -> float:
    widest = max(_text_width(line.text) for line in lines)
    return min(_LARGEST, width / widest, height / (_LINE_SPACING * len(lines)))


def _fitted(name: str, width: float, height: float) -> tuple[str, float, int]:
    """Return the text, size and rotation that show most of a name in a box."""
    for text, rotation in ((name, 0), (_on_two_lines(name), 0), (name, 90)):
        along, across = (height, width) if rotation else (width, height + _PADDING)
        lines = text.split("\n")
        size = min(
            _LARGEST, along / max(map(_text_width, lines)), across / (1.1 * len(lines) - 0.1)
        )
        if size >= _SMALLEST:
            return text, size, rotation
    for most in range(len(name) - 1, 3, -1):
        if _text_width(shortened(name, most)) * _SMALLEST <= width:
            return shortened(name, most), _SMALLEST, 0
    return "", 0, 0


def _on_two_lines(name: str) -> str:
    spaces = [place for place, letter in enumerate(name) if letter == " "]
    if not spaces:
        return name
    place = min(spaces, key=lambda place: abs(2 * place - len(name)))
    return f"{name[:place]}\n{name[place + 1 :]}"


@lru_cache(4096)
def _text_width(text: str) -> float:
    """Return the width of a text at a size of one point."""
    width, _, _ = text_to_path.get_text_width_height_descent(text, FontProperties(size=1), False)
    return max(width, 0.1)
