"""Mean gap against search time, for each solver."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from pipeline.analysis.charts.panels import GAP_SCALE, LARGE_GAP, ChartPanel, LineStyles, subject
from pipeline.analysis.study import Study
from pipeline.analysis.traces import Traces, read_traces
from pipeline.toolkit.drawing.palette import FAINT_INK
from pipeline.toolkit.drawing.style import label, log_x_axis, plain_numbers

_POINTS = 400  # Of a curve. More show finer steps, in a larger file.
_EARLIEST = 1e-4  # Seconds. Below this, clocks tell little.


class Curve(NamedTuple):
    seconds: np.ndarray
    value: np.ndarray


def convergence_panels(study: Study) -> list[ChartPanel]:
    return [_panel(substudy) for substudy in study.comparable_by_problem()]


def curves(study: Study, *, raw: bool = False) -> dict[str, Curve]:
    """Return each solver's curve on one problem, from when all runs that find a plan have one."""
    traces = read_traces(study)
    value = traces.step_objective
    if not raw:
        reference = np.array([cell.reference or 0.0 for cell in study.cells])
        reference = reference[traces.cell][traces.run_of_step]
        scale = np.where(reference == 0, 1, np.abs(reference))
        value = 100 * (value - reference) * traces.sign / scale
    solver_of_run = np.array([cell.labels["solver"] for cell in study.cells])[traces.cell]
    return {
        solver: _mean_curve(traces, value, solver_of_run == solver)
        for solver in study.values("solver")
        if solver in solver_of_run
    }


def _mean_curve(traces: Traces, value: np.ndarray, runs: np.ndarray) -> Curve:
    steps = runs[traces.run_of_step]
    run, value = traces.run_of_step[steps], value[steps]
    seconds = np.maximum(traces.step_seconds[steps], _EARLIEST)
    first = np.r_[True, run[1:] != run[:-1]]
    # Each case weighs the same, however many seeds it has.
    weight = 1 / np.bincount(traces.cell)[traces.cell[run]] / len(set(traces.cell[runs]))
    change = weight * np.where(first, value, np.diff(value, prepend=0))
    end = max(seconds.max(), traces.seconds[runs].max())
    times = np.geomspace(seconds[first].max(), end, _POINTS)
    by_time = np.argsort(seconds)
    seen = np.searchsorted(seconds[by_time], times * (1 + 1e-12), side="right")
    return Curve(times, np.cumsum(change[by_time])[seen - 1].round(9))


def _panel(study: Study) -> ChartPanel:
    raw = len({cell.case for cell in study.cells}) == 1
    found = curves(study, raw=raw)
    known = {cell.best_known is not None for cell in study.cells}
    reference = " or ".join("known" if is_known else "found" for is_known in sorted(known)[::-1])

    def paint(axes: Axes, styles: LineStyles) -> None:
        for solver, (seconds, value) in found.items():
            axes.plot(seconds, value, drawstyle="steps-post", markevery=[0, -1], **styles[solver])
        _time_axis(axes, found)
        if raw:
            _objective_axis(axes, study)
        else:
            _gap_axis(axes, np.concatenate([curve.value for curve in found.values()]))
            axes.set_ylabel(f"Mean gap to best {reference} (%)")
        _note_failures(axes, study)

    return ChartPanel(f"{study.problem.title}: convergence", subject(study), list(found), paint)


def _time_axis(axes: Axes, found: dict[str, Curve]) -> None:
    first = min(curve.seconds[0] for curve in found.values())
    last = max(curve.seconds[-1] for curve in found.values())
    log_x_axis(axes, first / 1.5, max(last * 1.5, first * 5))
    axes.set_xlabel("Search time (s)")


def _gap_axis(axes: Axes, gaps: np.ndarray) -> None:
    linear = GAP_SCALE["linthresh"]
    low, high = min(gaps.min(), 0), max(gaps.max(), linear)
    if high > LARGE_GAP and gaps.min() < high / 20:
        axes.set_yscale(**GAP_SCALE)
        axes.set_ylim(low * 1.5 - 0.1 * linear, high * 1.5)
    else:
        axes.set_ylim(low - 0.03 * (high - low), high * 1.06)
    plain_numbers(axes.yaxis)


def _objective_axis(axes: Axes, study: Study) -> None:
    name = study.problem.objective_name
    several = any(cell.plans > 1 for cell in study.cells)
    axes.set_ylabel(f"Mean {name}" if several else name.capitalize())
    plain_numbers(axes.yaxis)
    if (known := study.cells[0].best_known) is not None:
        axes.axhline(known, color=FAINT_INK, linewidth=0.8, zorder=1)
        place = axes.get_yaxis_transform()
        axes.annotate("best known", (0, known), (4, 3), place, "offset points", size=8)


def _note_failures(axes: Axes, study: Study) -> None:
    """Name the runs without a plan, since leaving them out flatters a curve."""
    lines = []
    for solver in study.values("solver"):
        cells = [cell for cell in study.cells if cell.labels["solver"] == solver]
        runs, plans = sum(cell.runs for cell in cells), sum(cell.plans for cell in cells)
        if plans < runs:
            lines.append(
                f"{label(solver, 24)}: without {runs - plans} of {runs} runs, which failed"
            )
    if lines:
        text = "\n".join(lines)
        axes.annotate(text, (0, 0), (0, -36), "axes fraction", "offset points", va="top", size=8)
