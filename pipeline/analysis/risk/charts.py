"""Charts of a stress test: ways of planning side by side, or a single plan in detail."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D

from pipeline.analysis.risk.outcomes import PLANNING, outcomes_of
from pipeline.analysis.risk.reading import by_columns, by_problem, several_plans
from pipeline.analysis.risk.tables import scenario_label, way_label
from pipeline.model.wording import counted
from pipeline.problems import PROBLEMS
from pipeline.results.schema import RISKS
from pipeline.toolkit import parts
from pipeline.toolkit.drawing.palette import FAINT_INK, INK
from pipeline.toolkit.drawing.style import Painter, label, series_look
from pipeline.toolkit.parts.risk import Replay
from pipeline.toolkit.tables import Column

_WIDTH_INCHES, _MOST_HEIGHT_INCHES = 10, 40


def risk_painter(replays: Sequence[Replay]) -> Painter:
    """Paint replays in one band for each problem."""
    return partial(_paint, by_problem(replays))


def can_paint(replays: Sequence[Replay]) -> bool:
    """Tell whether one problem's replays can be drawn. A single plan needs the problem's chart."""
    return several_plans(replays) or bool(parts.REPLAY_CHART.of(PROBLEMS[replays[0]["problem"]]))


def _paint(problems: list[list[Replay]], figure: Figure) -> None:
    bands = figure.subfigures(len(problems), squeeze=False)[:, 0]
    heights = [_paint_band(band, replays) for band, replays in zip(bands, problems, strict=True)]
    figure.set_size_inches(_WIDTH_INCHES, min(_MOST_HEIGHT_INCHES, len(heights) * max(heights)))


def _paint_band(band: SubFigure, replays: list[Replay]) -> float:
    """Paint one problem's replays, and return the height that they need, in inches."""
    first = replays[0]
    synthetic = " (synthetic)" * any(row.get("synthetic") for row in replays)
    problem = PROBLEMS[first["problem"]]
    if several_plans(replays):
        height, title = _paint_outcomes(band, replays)
    else:
        chart = parts.REPLAY_CHART.required(problem)
        _legend(band, *chart.paint(band, replays, list(map(scenario_label, replays))))
        height = chart.INCHES
        title = f"{label(first['instance'])}, planned for {label(first['planned_for'])}"
    title = f"{problem.title}: {title}{synthetic}"
    band.suptitle(title, x=0.01, ha="left", fontsize=11)
    return height


def _paint_outcomes(band: SubFigure, replays: list[Replay]) -> tuple[float, str]:
    outcomes = outcomes_of(replays)
    ways = list(by_columns(outcomes.rows, PLANNING).values())
    scenarios = list(dict.fromkeys(map(scenario_label, outcomes.rows)))
    instances = max(row["instances"] for row in outcomes.rows)
    risk = RISKS[outcomes.problem]
    offered = risk.pooled_panels if instances > 1 else risk.panels
    panels = [panel for panel in offered if any(panel.key in row for row in outcomes.rows)]
    grid = band.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, panel in zip(grid, panels, strict=True):
        for place, rows in enumerate(ways):
            if panel.key.startswith("planned"):  # The same whatever happens.
                _mark(axes, rows[0], panel, place, color=INK, marker="|", markersize=9)
            else:
                for row in rows:
                    number = scenarios.index(scenario_label(row))
                    offset = 0.8 * (number + 0.5) / len(scenarios) - 0.4
                    _mark(axes, row, panel, place + offset, **series_look(number))
            axes.axhline(place + 0.5, color=FAINT_INK, linewidth=0.3)
        if panel.key.endswith("_change"):
            axes.axvline(0, color=FAINT_INK, linewidth=0.8)
        _frame(axes, panel.title)
    first = band.axes[0]
    first.set_yticks(range(len(ways)), [label(way_label(w[0], outcomes.rows), 40) for w in ways])
    first.set(ylim=(len(ways) - 0.5, -0.5), ylabel="Planned for")
    handles = [Line2D([], [], **series_look(n, linestyle="")) for n in range(len(scenarios))]
    _legend(band, handles, [f"happened: {name}" for name in scenarios])
    title = f"planned for against happened, on {counted(instances, 'instance')}"
    if instances > 1 and outcomes.baseline:
        title += f"; changes from {label(way_label(outcomes.baseline, outcomes.rows))}"
    return 1.5 + len(ways) * (0.2 + 0.16 * len(scenarios)), title


def _mark(axes: Axes, row: Replay, column: Column, place: float, **look: Any) -> None:
    """Mark a figure, with its interval if it has one."""
    key = column.key
    if key not in row:
        return
    ends: list[Any] = [row.get(f"{key}_{end}", row[key]) for end in ("low", "high")]
    axes.plot(ends, [place, place], color=look["color"], linewidth=1)
    axes.plot([row[key]], [place], **look)
    where: Any = {"xytext": (6, 0), "textcoords": "offset points", "va": "center", "fontsize": 8}
    axes.annotate(column.show(row[key]), (ends[1], place), **where)


def _frame(axes: Axes, title: str) -> None:
    low, high = axes.get_xlim()
    axes.set(title=title, xlim=(low, high + 0.3 * (high - low)))
    axes.grid(axis="y", visible=False)
    axes.tick_params(axis="y", length=0)
    axes.locator_params(axis="x", nbins=3)
    axes.xaxis.set_major_formatter("{x:,.10g}")


def _legend(band: SubFigure, handles: Sequence[Any], names: Sequence[str]) -> None:
    texts = [label(name, 40) for name in names]
    band.legend(handles, texts, loc="outside lower center", ncols=min(len(texts), 5))
