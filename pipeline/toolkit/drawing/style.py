"""The look that all charts share, and saving them."""

import io
import math
import re
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from pipeline.model.errors import notify
from pipeline.model.wording import printable, shortened
from pipeline.toolkit.documents.disk import write_atomically
from pipeline.toolkit.drawing.file_types import chart_format
from pipeline.toolkit.drawing.palette import FAINT_INK, GRID, INK, colour

# Fills in an empty figure. It runs within our style, which also keeps "$x$" from becoming maths.
Painter = Callable[[Figure], None]

_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Hiragino Sans",
    "Arial Unicode MS",
    "Microsoft YaHei",
    "Yu Gothic",
    "Malgun Gothic",
    "WenQuanYi Zen Hei",
    "Droid Sans Fallback",
)
_HANDLE_INCHES, _LETTER_INCHES = 0.65, 0.066  # The room that an entry of a legend takes.
_MARKERS = "osD^vP*X"
_DASHES = ("-", (0, (5, 2)), (0, (1.2, 1.4)), (0, (6, 1.5, 1.2, 1.5)))
_STYLE: dict[str, Any] = {
    "text.parse_math": False,
    "text.color": INK,
    "font.size": 9,
    "axes.edgecolor": FAINT_INK,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "grid.color": GRID,
    "grid.linewidth": 0.6,
    "xtick.color": FAINT_INK,
    "ytick.color": FAINT_INK,
    "xtick.labelsize": 8.5,
    "ytick.labelsize": 8.5,
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.w_pad": 0.1,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "lines.linewidth": 1.6,
    "savefig.dpi": 170,
    "svg.fonttype": "none",
    "svg.hashsalt": "pipeline",
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
}
_MOST_PIXELS = 40e6  # A larger picture gives up sharpness, to keep within about 160 MB.
_SAVING: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_level": 3}},  # Higher ones take much longer, and gain little.
    "svg": {"metadata": dict.fromkeys(("Date", "Creator", "Format", "Type"))},
    "pdf": {"metadata": {"CreationDate": None}},
}
_MISSING_LETTER = re.compile(r"(?s)Glyph .* missing from")
# Matplotlib's style and Python's filters of warnings belong to the whole process.
_RENDERING = threading.Lock()


def save_chart(paint: Painter, path: Path) -> None:
    write_atomically(path, render(paint, chart_format(path)))


def render(paint: Painter, file_format: str) -> bytes:
    """Return a chart's file. The same chart gives the same bytes, and threads take turns."""
    buffer = io.BytesIO()
    with (
        _RENDERING,
        matplotlib.style.context(["default", {**_STYLE, "font.family": _fonts()}]),
        _missing_letters() as missing,
    ):
        figure = Figure(layout="constrained")
        paint(figure)
        dpi = affordable_dpi(figure, _STYLE["savefig.dpi"])
        figure.savefig(buffer, format=file_format, dpi=dpi, **_SAVING[file_format])
    if missing and file_format != "svg":
        notify("no installed font has all the letters of the names. Save the chart as SVG.")
    return buffer.getvalue()


def affordable_dpi(figure: Figure, wanted: float) -> float:
    square_inches = figure.get_figwidth() * figure.get_figheight()
    return min(wanted, math.sqrt(_MOST_PIXELS / square_inches))


def series_look(number: int, **changes: Any) -> dict[str, Any]:
    """Return a series' colour, dash and marker. All differ, so a grey print tells series apart."""
    return {
        "color": colour(number),
        "linestyle": _DASHES[number % len(_DASHES)],
        "marker": _MARKERS[number % len(_MARKERS)],
        "markersize": 4.5,
        **changes,
    }


def label(text: str, most: int = 48) -> str:
    return shortened(printable(text), most)


def heading(axes: Axes, title: str, caption: str, size: float = 11.5) -> None:
    axes.set_title(title or " ", pad=20, fontsize=size, fontweight="bold")
    axes.annotate(caption, (0, 1), (0, 6), "axes fraction", "offset points", color=FAINT_INK)


def legend_below(figure: Figure, handles: Sequence[Artist], names: Sequence[str]) -> None:
    texts = [label(name, 70) for name in names]
    inches = [_HANDLE_INCHES + _LETTER_INCHES * len(text) for text in texts]
    room = figure.get_figwidth()
    columns = len(texts) if sum(inches) <= room else int(room / max(inches))
    # Matplotlib drops labels that begin with an underscore, so they are set afterwards.
    legend = figure.legend(
        handles, ["-"] * len(texts), loc="outside lower center", ncols=max(1, columns)
    )
    for entry, text in zip(legend.get_texts(), texts, strict=True):
        entry.set_text(text)


def log_x_axis(axes: Axes, first: float, last: float) -> None:
    axes.set(xscale="log", xlim=(first, last))
    if last < 150 * first:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    plain_numbers(axes.xaxis)


def plain_numbers(axis: Axis) -> None:
    """Write 0.01, 0.1, 1 on a logarithmic axis, where Matplotlib would write powers as maths."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}".replace("-", "−")))
    axis.set_minor_formatter(NullFormatter())


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [
        "DejaVu Sans",
        *[name for name in _FALLBACK_FONTS if name in installed][:2],
        "sans-serif",
    ]


@contextmanager
def _missing_letters() -> Iterator[list[str]]:
    """Gather Matplotlib's warnings of letters that no font has, and let all others through."""
    missing: list[str] = []
    show_other = warnings.showwarning

    def show(message: Warning | str, *more: Any, **named: Any) -> None:
        if _MISSING_LETTER.match(str(message)):
            missing.append(str(message))
        else:
            show_other(message, *more, **named)

    with warnings.catch_warnings():
        warnings.filterwarnings("always", _MISSING_LETTER.pattern)
        warnings.showwarning = show
        yield missing
