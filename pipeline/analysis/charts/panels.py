"""Charts of many runs: panels in a grid, over one legend of solvers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pipeline.analysis.study import Study
from pipeline.model.wording import counted
from pipeline.toolkit.drawing.style import Painter, heading, label, legend_below, series_look
from pipeline.toolkit.solving.contract import DEFAULT_SOLVER

LineStyles = dict[str, dict[str, Any]]  # By solver.

# An axis of gaps turns logarithmic once they get large, but stays linear near zero to reach it.
LARGE_GAP = 3  # Percent.
GAP_SCALE: dict[str, Any] = {"value": "symlog", "linthresh": 0.1, "linscale": 0.6}


@dataclass(frozen=True)
class ChartPanel:
    title: str
    caption: str
    solvers: Sequence[str]
    paint: Callable[[Axes, LineStyles], None]


def panels_painter(panels: Sequence[ChartPanel], all_solvers: Sequence[str]) -> Painter:
    """Paint panels in a grid. A solver's style goes by ``all_solvers``, so charts agree."""
    all_solvers = sorted(all_solvers, key=lambda name: name.split(" ")[0] != DEFAULT_SOLVER)
    styles = {solver: series_look(number) for number, solver in enumerate(all_solvers)}
    shown = [solver for solver in all_solvers if any(solver in p.solvers for p in panels)]

    def paint(figure: Figure) -> None:
        columns = min(2, len(panels))
        rows = math.ceil(len(panels) / columns)
        figure.set_size_inches(5.4 * columns, 3.5 * rows + 0.4 + 0.2 * (len(shown) // 3))
        for number, panel in enumerate(panels, 1):
            axes = figure.add_subplot(rows, columns, number)
            panel.paint(axes, styles)
            heading(axes, label(panel.title, 52), label(panel.caption, 72), size=10)
        legend_below(figure, [Line2D([], [], **styles[solver]) for solver in shown], shown)

    return paint


def subject(study: Study) -> str:
    """Say what a panel is about: "k13, S-IV" or "9 synthetic instances, 4 scenarios"."""
    instances, scenarios = study.values("instance"), study.values("scenario")
    marked = (cell for cell in study.cells if cell.key["instance"] in study.synthetic)
    synthetic = len({cell.labels["instance"] for cell in marked})
    if len(instances) == 1:
        what = label(instances[0], 30) + " (synthetic)" * synthetic
    elif synthetic == len(instances):
        what = counted(len(instances), "synthetic instance")
    else:
        what = counted(len(instances), "instance") + f" ({synthetic} synthetic)" * bool(synthetic)
    return f"{what}, {scenarios[0] if len(scenarios) == 1 else counted(len(scenarios), 'scenario')}"
