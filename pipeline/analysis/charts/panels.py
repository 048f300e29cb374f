"""Charts of many runs: panels in a grid, over one legend of solvers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from pipeline.analysis.study import Study
from pipeline.drawing.style import Painter, heading, label, legend_below, series_look
from pipeline.model.wording import counted
from pipeline.runs.registry import DEFAULT_SOLVER

Looks = dict[str, dict[str, Any]]  # Line properties by solver.


@dataclass(frozen=True)
class Panel:
    title: str
    caption: str
    solvers: Sequence[str]
    paint: Callable[[Axes, Looks], None]


def grid(panels: Sequence[Panel], all_solvers: Sequence[str]) -> Painter:
    """A solver's look follows from its place among all, so it is the same in every chart."""
    all_solvers = sorted(all_solvers, key=lambda name: name.split(" ")[0] != DEFAULT_SOLVER)
    looks = {solver: series_look(number) for number, solver in enumerate(all_solvers)}
    shown = [solver for solver in all_solvers if any(solver in p.solvers for p in panels)]

    def paint(figure: Figure) -> None:
        columns = min(2, len(panels))
        rows = math.ceil(len(panels) / columns)
        figure.set_size_inches(5.4 * columns, 3.5 * rows + 0.4 + 0.2 * (len(shown) // 3))
        for number, panel in enumerate(panels, 1):
            axes = figure.add_subplot(rows, columns, number)
            panel.paint(axes, looks)
            heading(axes, label(panel.title, 52), label(panel.caption, 72), size=10)
        legend_below(figure, [Line2D([], [], **looks[solver]) for solver in shown], shown)

    return paint


def subject(study: Study) -> str:
    """What a panel is about: "k13, S-IV" or "9 synthetic instances, 4 scenarios"."""
    instances, scenarios = study.values("instance"), study.values("scenario")
    made_up = {
        cell.labels["instance"] for cell in study.cells if cell.key["instance"] in study.synthetic
    }
    if len(instances) == 1:
        what = label(instances[0], 30) + " (synthetic)" * len(made_up)
    elif len(made_up) == len(instances):
        what = counted(len(instances), "synthetic instance")
    else:
        what = counted(len(instances), "instance") + f" ({len(made_up)} synthetic)" * bool(made_up)
    return f"{what}, {scenarios[0] if len(scenarios) == 1 else counted(len(scenarios), 'scenario')}"


def log_x_axis(axes: Axes, first: float, last: float) -> None:
    axes.set(xscale="log", xlim=(first, last))
    if last < 150 * first:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    plain_numbers(axes.xaxis)


def plain_numbers(axis: Axis) -> None:
    """0.01, 0.1, 1 on a logarithmic axis, where Matplotlib would write powers of ten as maths."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}".replace("-", "−")))
    axis.set_minor_formatter(NullFormatter())
