"""Performance profiles (Dolan and Moré), of quality and of time."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from pipeline.analysis.cells import Cell, grouped
from pipeline.analysis.charts.panels import GAP_SCALE, LARGE_GAP, ChartPanel, LineStyles, subject
from pipeline.analysis.study import Study
from pipeline.analysis.traces import SHORTEST_SECONDS, read_traces
from pipeline.toolkit.drawing.style import log_x_axis, plain_numbers

# By solver: a figure for each case, infinite where it failed.
PerformanceProfile = dict[str, np.ndarray]


def profile_panels(study: Study) -> list[ChartPanel]:
    panels = []
    for substudy in study.comparable_by_problem():
        title, solvers = substudy.problem.title, substudy.values("solver")
        quality = partial(_paint_quality, quality_profile(substudy))
        time = partial(_paint_time, time_profile(substudy))
        panels.append(ChartPanel(f"{title}: quality profile", subject(substudy), solvers, quality))
        panels.append(ChartPanel(f"{title}: time profile", subject(substudy), solvers, time))
    return panels


def quality_profile(study: Study) -> PerformanceProfile:
    """Give each case its mean's gap to the best plan found. Any failed run fails the case."""
    gaps = [
        cell.gap(cell.mean, cell.best_found) if cell.plans == cell.runs else None
        for cell in study.cells
    ]
    return _by_solver(study.cells, [np.inf if gap is None else gap for gap in gaps])


def time_profile(study: Study) -> PerformanceProfile:
    """Give each case its median time to the best median result, over the quickest solver's."""
    traces = read_traces(study)
    targets = traces.sign * _least_of_case(study, _medians(study, traces.sign * traces.objective))
    reached = traces.seconds_to_reach(np.where(np.isfinite(targets), targets, np.nan)[traces.cell])
    seconds = np.maximum(_medians(study, reached), SHORTEST_SECONDS)
    quickest = _least_of_case(study, seconds)
    return _by_solver(study.cells, (seconds / np.where(quickest < np.inf, quickest, 1)).tolist())


def _medians(study: Study, of_runs: np.ndarray) -> np.ndarray:
    """Return each cell's lower median, in which a run without a plan counts as infinite."""
    by_cell = np.split(of_runs, np.cumsum([cell.plans for cell in study.cells])[:-1])
    return np.array(
        [
            np.sort(runs)[middle] if (middle := (cell.runs - 1) // 2) < cell.plans else np.inf
            for cell, runs in zip(study.cells, by_cell, strict=True)
        ]
    )


def _least_of_case(study: Study, of_cells: np.ndarray) -> np.ndarray:
    cases = grouped(range(len(study.cells)), lambda number: study.cells[number].case)
    least = {case: of_cells[numbers].min() for case, numbers in cases.items()}
    return np.array([least[cell.case] for cell in study.cells])


def _by_solver(cells: Sequence[Cell], figures: Sequence[float]) -> PerformanceProfile:
    groups = grouped(zip(cells, figures, strict=True), lambda pair: pair[0].labels["solver"])
    return {solver: np.sort([figure for _, figure in pairs]) for solver, pairs in groups.items()}


def _paint_quality(profile: PerformanceProfile, axes: Axes, styles: LineStyles) -> None:
    last = max(_largest(profile), GAP_SCALE["linthresh"])
    if last > LARGE_GAP:
        axes.set_xscale(**GAP_SCALE)
    _paint_shares(profile, axes, styles, 0, last * (1.5 if last > LARGE_GAP else 1.08))
    axes.set(xlabel="Mean gap to the best plan found (%)", ylabel="Cases within this gap (%)")


def _paint_time(profile: PerformanceProfile, axes: Axes, styles: LineStyles) -> None:
    last = max(_largest(profile) * 1.5, 10)
    log_x_axis(axes, 1, last)
    _paint_shares(profile, axes, styles, 1, last)
    axes.set_xlabel("Time to the best median result (quickest solver = 1)")
    axes.set_ylabel("Cases within this factor (%)")


def _paint_shares(
    profile: PerformanceProfile, axes: Axes, styles: LineStyles, first: float, last: float
) -> None:
    for solver, figures in profile.items():
        at = np.unique(np.r_[first, figures[np.isfinite(figures)], last])
        share = 100 * np.searchsorted(figures, at, side="right") / len(figures)
        axes.plot(
            at, share, drawstyle="steps-post", markevery=[0, -1], clip_on=False, **styles[solver]
        )
    axes.set(xlim=(first, last), ylim=(-2, 102))
    plain_numbers(axes.xaxis)


def _largest(profile: PerformanceProfile) -> float:
    return max(figures[np.isfinite(figures)].max(initial=0) for figures in profile.values())
