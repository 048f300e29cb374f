"""Charts of a stress test: ways of planning side by side, or a single plan in detail."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from pipeline.drawing.palette import FAINT_INK, INK, colour
from pipeline.drawing.style import Painter, label, series_look
from pipeline.formats.tables import Column
from pipeline.model.wording import counted
from pipeline.problems import PROBLEMS
from pipeline.risk.outcomes import PLANNING, outcomes_of
from pipeline.risk.replays import Replay, by_columns
from pipeline.risk.tables import most_at_risk, scenario_label, way_label

# The figure of each panel, its title, and the format of its labels.
_MISSES_AND_DELAY = (
    ("avoidable_misses", "Avoidable missed windows", ".2f"),
    ("delay", "Total delay (steps)", ".1f"),
)
_PANELS = {
    "qcsp": (
        ("planned", "Makespan as planned", ",.1f"),
        ("mean", "Mean makespan", ",.1f"),
        ("p90", "90th percentile", ",.1f"),
    ),
    "tbap": (("planned", "Net value as planned", ",.0f"), *_MISSES_AND_DELAY),
}
# Objectives of different instances do not add up, so these show percentages.
_POOLED_PANELS = {
    "qcsp": (
        ("overrun_percent", "90th percentile over plan (%)", "+.1f"),
        ("mean_change", "Mean, change (%)", "+.2f"),
        ("p90_change", "90th percentile, change (%)", "+.2f"),
    ),
    "tbap": (("planned_change", "Net value, change (%)", "+.2f"), *_MISSES_AND_DELAY),
}
_VESSELS_SHOWN = 15
_WIDTH = 10


def risk_painter(replays: Sequence[Replay]) -> Painter:
    """One band for each problem."""
    return partial(_paint, list(by_columns(replays, ["problem"]).values()))


def _paint(problems: list[list[Replay]], figure: Figure) -> None:
    bands = figure.subfigures(len(problems), squeeze=False)[:, 0]
    heights = [_paint_band(band, replays) for band, replays in zip(bands, problems, strict=True)]
    figure.set_size_inches(_WIDTH, min(40, len(heights) * max(heights)))


def _paint_band(band: SubFigure, replays: list[Replay]) -> float:
    """Gives the height that it needs, in inches."""
    first = replays[0]
    synthetic = " (synthetic)" * any(row.get("synthetic") for row in replays)
    if len({row.get("run_id") for row in replays}) > 1:
        height, title = _paint_outcomes(band, replays)
    else:
        paint = _paint_cuts if first.get("alpha_cuts") else _paint_vessels
        height = paint(band, replays)
        title = f"{label(first['instance'])}, planned for {label(first['planned_for'])}"
    title = f"{PROBLEMS[first['problem']].title}: {title}{synthetic}"
    band.suptitle(title, x=0.01, ha="left", fontsize=11)
    return height


def _paint_outcomes(band: SubFigure, replays: list[Replay]) -> tuple[float, str]:
    outcomes = outcomes_of(replays)
    ways = list(by_columns(outcomes.rows, PLANNING).values())
    scenarios = list(dict.fromkeys(map(scenario_label, outcomes.rows)))
    instances = max(row["instances"] for row in outcomes.rows)
    panels = [
        panel
        for panel in (_POOLED_PANELS if instances > 1 else _PANELS)[outcomes.problem]
        if any(panel[0] in row for row in outcomes.rows)
    ]
    grid = band.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (key, title, spec) in zip(grid, panels, strict=True):
        for place, rows in enumerate(ways):
            if key.startswith("planned"):  # The same whatever happens.
                _mark(axes, rows[0], key, place, spec, color=INK, marker="|", markersize=9)
            for row in () if key.startswith("planned") else rows:
                number = scenarios.index(scenario_label(row))
                offset = 0.8 * (number + 0.5) / len(scenarios) - 0.4
                _mark(axes, row, key, place + offset, spec, **series_look(number))
            axes.axhline(place + 0.5, color=FAINT_INK, linewidth=0.3)
        if key.endswith("_change"):
            axes.axvline(0, color=FAINT_INK, linewidth=0.8)
        _frame(axes, title)
    first = band.axes[0]
    first.set_yticks(range(len(ways)), [label(way_label(w[0], outcomes.rows), 40) for w in ways])
    first.set(ylim=(len(ways) - 0.5, -0.5), ylabel="Planned for")
    handles = [Line2D([], [], **_look(n, linestyle="")) for n in range(len(scenarios))]
    _legend(band, handles, [f"happened: {name}" for name in scenarios])
    title = f"planned for against happened, on {counted(instances, 'instance')}"
    if instances > 1 and outcomes.baseline:
        title += f"; changes from {label(way_label(outcomes.baseline, outcomes.rows))}"
    return 1.5 + len(ways) * (0.2 + 0.16 * len(scenarios)), title


def _look(number: int, **changes: Any) -> dict[str, Any]:
    return series_look(number) | changes


def _mark(axes: Axes, row: Replay, key: str, place: float, spec: str, **look: Any) -> None:
    """A figure, with its interval if it has one."""
    if key not in row:
        return
    ends: list[Any] = [row.get(f"{key}_{end}", row[key]) for end in ("low", "high")]
    axes.plot(ends, [place, place], color=look["color"], linewidth=1)
    axes.plot([row[key]], [place], **look)
    where: Any = {"xytext": (6, 0), "textcoords": "offset points", "va": "center", "fontsize": 8}
    axes.annotate(Column(key, spec=spec).show(row[key]), (ends[1], place), **where)


def _frame(axes: Axes, title: str) -> None:
    low, high = axes.get_xlim()
    axes.set(title=title, xlim=(low, high + 0.3 * (high - low)))
    axes.grid(axis="y", visible=False)
    axes.tick_params(axis="y", length=0)
    axes.locator_params(axis="x", nbins=3)
    axes.xaxis.set_major_formatter("{x:,.10g}")


def _paint_cuts(band: SubFigure, replays: list[Replay]) -> float:
    axes, handles, names = band.subplots(), [], []
    for number, row in enumerate(replays):
        alpha, low, high = np.array([list(cut.values()) for cut in row["alpha_cuts"]]).T
        look = _look(number, marker="")
        handles += axes.plot([*low, *high[::-1]], [*alpha, *alpha[::-1]], **look)
        axes.plot([row["median"], row["p90"]], [-0.05 * (number + 1)] * 2, **series_look(number))
        names.append(f"happened: {scenario_label(row)}")
    for key, style in (("planned", "--"), ("deadline", ":")):
        if replays[0].get(key) is not None:
            handles.append(axes.axvline(replays[0][key], color=INK, linewidth=1, linestyle=style))
            names.append(key)
    axes.set(title="Fuzzy makespan; beneath it, the sampled median to 90th percentile")
    axes.set(xlabel="Makespan", ylabel="Membership α", yticks=np.linspace(0, 1, 6))
    _legend(band, handles, names)
    return 4.2


def _paint_vessels(band: SubFigure, replays: list[Replay]) -> float:
    risky = [row for row in replays if most_at_risk(row, 1)] or replays[:1]
    kinds = {"avoidable_chance": "avoidable", "unavoidable_chance": "arrives too late for any plan"}
    for axes, row in zip(band.subplots(1, len(risky), squeeze=False)[0], risky, strict=True):
        risks, left = most_at_risk(row, _VESSELS_SHOWN), 0
        for number, key in enumerate(kinds):
            chances = np.array([risk[key] for risk in risks])
            axes.barh(range(len(risks)), chances, left=left, color=colour(number))
            left += chances
        axes.set_yticks(range(len(risks)), [label(risk["vessel"], 24) for risk in risks])
        axes.set(title=f"Happened: {label(scenario_label(row))}" + ", no risk" * (not risks))
        axes.set(xlabel="Chance of missing the window", xlim=(0, 1))
        axes.set(ylim=(max(len(risks), 1) - 0.4, -0.6))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.grid(axis="y", visible=False)
    _legend(band, [Patch(color=colour(n)) for n in range(len(kinds))], list(kinds.values()))
    return 4.5


def _legend(band: SubFigure, handles: Sequence[Any], names: Sequence[str]) -> None:
    texts = [label(name, 40) for name in names]
    band.legend(handles, texts, loc="outside lower center", ncols=min(len(texts), 5))
