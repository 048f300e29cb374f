"""Writes each bar's name where it can be read: inside if it fits, else just above."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from pipeline.model.wording import shortened
from pipeline.toolkit.drawing.palette import INK, bar_colours
from pipeline.toolkit.drawing.scene import Bar, Note, Scene
from pipeline.toolkit.drawing.style import label

_LARGEST, _SMALLEST, _PADDING = 8.0, 5.5, 2.0  # In points.
_LARGEST_NOTE, _LINE_SPACING = 6.8, 1.15
_AIR = 4.0  # More padding, which text keeps for as long as it can shrink.


def label_bars(figure: Figure, axes: Axes, scene: Scene) -> None:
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
        half = text_width(name) * _SMALLEST / 2 / per_time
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
    """The name and the notes. Where a line crosses the bar, they lie on its own colour."""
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
    """The lines and the size that show the whole name with most notes, if it fits at all."""
    for count in range(len(notes), -1, -1):
        ways = [
            [*(Note(part, INK) for part in text.split("\n")), *notes[:count]]
            for text in (name, _on_two_lines(name))
        ]
        lines = max(ways, key=lambda lines: _size_for(lines, width, height))
        if _size_for(lines, width, height) >= _SMALLEST:
            airy = _size_for(lines, width - _AIR, height - _AIR * (len(lines) > 1))
            return lines, max(airy, _SMALLEST)
    return [], 0


def _size_for(lines: Sequence[Note], width: float, height: float) -> float:
    widest = max(text_width(line.text) for line in lines)
    return min(_LARGEST, width / widest, height / (_LINE_SPACING * len(lines)))


def _fitted(name: str, width: float, height: float) -> tuple[str, float, int]:
    """The text, size and rotation that show most of a name in a box."""
    for text, rotation in ((name, 0), (_on_two_lines(name), 0), (name, 90)):
        along, across = (height, width) if rotation else (width, height + _PADDING)
        lines = text.split("\n")
        size = min(_LARGEST, along / max(map(text_width, lines)), across / (1.1 * len(lines) - 0.1))
        if size >= _SMALLEST:
            return text, size, rotation
    for most in range(len(name) - 1, 3, -1):
        if text_width(shortened(name, most)) * _SMALLEST <= width:
            return shortened(name, most), _SMALLEST, 0
    return "", 0, 0


def _on_two_lines(name: str) -> str:
    spaces = [place for place, letter in enumerate(name) if letter == " "]
    if not spaces:
        return name
    place = min(spaces, key=lambda place: abs(2 * place - len(name)))
    return f"{name[:place]}\n{name[place + 1 :]}"


@lru_cache(4096)
def text_width(text: str) -> float:
    """At a size of one point."""
    width, _, _ = text_to_path.get_text_width_height_descent(text, FontProperties(size=1), False)
    return max(width, 0.1)
