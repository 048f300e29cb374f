"""The objective under each scenario: as it is for a few instances, as a change for many."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pipeline.analysis.cells import Cell, by_label, grouped
from pipeline.analysis.charts.panels import ChartPanel, LineStyles, subject
from pipeline.analysis.study import Study
from pipeline.toolkit.drawing.palette import FAINT_INK, tint
from pipeline.toolkit.drawing.style import label, plain_numbers

_FEW_INSTANCES = 2  # Up to so many get a panel each.
_LETTERS_ACROSS = 60  # Labels that need more room are slanted.


def scenario_panels(study: Study) -> list[ChartPanel]:
    """Make a panel for each problem, or for each instance if they are few or lack crisp runs."""
    panels = []
    for substudy in study.by_problem():
        changed = replace(
            substudy, cells=[c for c in substudy.cells if c.change_percent is not None]
        )
        if changed.cells and len(substudy.values("instance")) > _FEW_INSTANCES:
            title = f"{substudy.problem.title}: change from crisp"
            paint = partial(_paint_changes, changed)
            panels.append(ChartPanel(title, subject(changed), changed.values("solver"), paint))
            continue
        for cells in by_label(substudy.cells, "instance").values():
            one = replace(substudy, cells=cells)
            title = f"{substudy.problem.title}: {substudy.problem.objective_name} by scenario"
            paint = partial(_paint_objectives, one)
            panels.append(ChartPanel(title, subject(one), one.values("solver"), paint))
    return panels


def _paint_objectives(study: Study, axes: Axes, styles: LineStyles) -> None:
    for place, _, solver, (cell,) in _slots(study, axes, styles):
        style: dict[str, Any] = styles[solver] | {"linestyle": "none", "markersize": 6}
        if cell.mean is None or cell.best is None or cell.worst is None:
            at_foot = axes.get_xaxis_transform()
            axes.text(
                place,
                0.03,
                "no plan",
                transform=at_foot,
                rotation=90,
                ha="center",
                size=8,
                color=style["color"],
            )
        else:
            axes.vlines(place, cell.best, cell.worst, style["color"], linewidth=1.2)
            axes.plot(place, cell.mean, **style)
    name = study.problem.objective_name.capitalize()
    axes.set_ylabel(f"{name} (mean and range)" if any(c.plans > 1 for c in study.cells) else name)


def _paint_changes(study: Study, axes: Axes, styles: LineStyles) -> None:
    for place, width, solver, cells in _slots(study, axes, styles):
        changes = np.array([cell.change_percent for cell in cells], float)
        colour = styles[solver]["color"]
        line = {"color": colour, "linewidth": 1}
        axes.boxplot(
            changes,
            positions=[place],
            widths=min(0.8 * width, 0.4),
            whis=(0, 100),
            patch_artist=True,
            manage_ticks=False,
            boxprops={"facecolor": tint(colour, 0.25), "edgecolor": colour},
            medianprops=line,
            whiskerprops=line,
            capprops=line,
        )
        axes.plot(place, changes.mean(), zorder=3, **styles[solver])
    axes.axhline(0, color=FAINT_INK, linewidth=0.8)
    axes.set_ylabel(f"Change of best {study.problem.objective_name} (%)")
    axes.set_xlabel("Range, quartiles and mean over the instances")


def _slots(
    study: Study, axes: Axes, styles: LineStyles
) -> Iterator[tuple[float, float, str, Sequence[Cell]]]:
    """Set up the axes, and yield the place and width of each solver under each scenario."""
    varying = study.scenario_axes()
    columns = grouped(study.cells, lambda cell: cell.labels_on(varying))
    known = study.values("scenario")
    ordered = sorted(columns, key=lambda column: (known.index(column[0]), column))
    names = ["\n".join(label(line, 24) for line in column) for column in ordered]
    longest = max(len(line) for name in names for line in name.split("\n"))
    if longest * len(names) > _LETTERS_ACROSS:
        flat = [name.replace("\n", " ") for name in names]
        axes.set_xticks(range(len(names)), flat, rotation=35, ha="right", rotation_mode="anchor")
    else:
        axes.set_xticks(range(len(names)), names)
    axes.set_xlim(-0.5, len(names) - 0.5)
    axes.grid(False, axis="x")
    plain_numbers(axes.yaxis)
    solvers = [solver for solver in styles if solver in study.values("solver")]
    width = min(0.75 / len(solvers), 0.22 if len(solvers) > 1 else 1)
    for number, column in enumerate(ordered):
        for solver, cells in by_label(columns[column], "solver").items():
            offset = solvers.index(solver) - (len(solvers) - 1) / 2
            yield number + offset * width, width, solver, cells
