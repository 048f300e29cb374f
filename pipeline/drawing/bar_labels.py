"""Writes each bar's name where it can be read: inside if it fits, else just above."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from pipeline.drawing.scene import Scene
from pipeline.drawing.style import label
from pipeline.model.wording import shortened

_LARGEST, _SMALLEST, _PADDING = 8.0, 5.5, 2.0  # In points.


def label_bars(figure: Figure, axes: Axes, scene: Scene) -> None:
    # Room is known only once the layout is settled, and must not change after that.
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    box = axes.get_position()
    per_time = 72 * figure.get_figwidth() * box.width / (scene.x.last - scene.x.first)
    per_row = 72 * figure.get_figheight() * box.height / abs(scene.y.last - scene.y.first)
    height = scene.bar_height * per_row
    if height < _SMALLEST:
        return
    room_above = scene.load is None and per_row - height >= _SMALLEST
    taken_above: dict[float, float] = {}
    for bar in scene.bars:
        name, middle = label(bar.label), (bar.start + bar.finish) / 2
        width = (bar.finish - bar.start) * per_time
        text, size, rotation = _fitted(name, width - _PADDING, height - _PADDING)
        half = _width(name) * _SMALLEST / 2 / per_time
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
            )


def _fitted(name: str, width: float, height: float) -> tuple[str, float, int]:
    """The text, size and rotation that show most of a name in a box."""
    for text, rotation in ((name, 0), (_on_two_lines(name), 0), (name, 90)):
        along, across = (height, width) if rotation else (width, height + _PADDING)
        lines = text.split("\n")
        size = min(_LARGEST, along / max(map(_width, lines)), across / (1.1 * len(lines) - 0.1))
        if size >= _SMALLEST:
            return text, size, rotation
    for most in range(len(name) - 1, 3, -1):
        if _width(shortened(name, most)) * _SMALLEST <= width:
            return shortened(name, most), _SMALLEST, 0
    return "", 0, 0


def _on_two_lines(name: str) -> str:
    spaces = [place for place, letter in enumerate(name) if letter == " "]
    if not spaces:
        return name
    place = min(spaces, key=lambda place: abs(2 * place - len(name)))
    return f"{name[:place]}\n{name[place + 1 :]}"


def _width(text: str) -> float:
    """At a size of one point."""
    width, _, _ = text_to_path.get_text_width_height_descent(text, FontProperties(size=1), False)
    return max(width, 0.1)
