"""The best stored plan of each case, and how a chart of a stored run is headed."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from typing import Any

from pipeline.analysis.cells import Cell, grouped
from pipeline.analysis.plan_charts import InvalidPlanError, plan_scene
from pipeline.analysis.study import Study
from pipeline.analysis.synthetic import SYNTHETIC, is_synthetic
from pipeline.model.fuzzy.ranking import DEFAULT_RANKING, DEFAULT_ROUNDING
from pipeline.model.wording import printable
from pipeline.results.reader import StoredRun
from pipeline.toolkit import parts
from pipeline.toolkit.drawing.scene import Scene
from pipeline.toolkit.drawing.time_format import TimeFormat


@dataclass
class BestPlans:
    """Plans as a page holds them: checked, laid out and compressed, to be painted on demand."""

    entries: list[dict[str, str]] = field(default_factory=list)  # instance, scenario, scene.
    number_of: dict[tuple[Any, ...], int] = field(default_factory=dict)  # By case.
    faults: list[str] = field(default_factory=list)
    not_drawn: list[str] = field(default_factory=list)  # Why some problems have no entries.


def best_plans(study: Study) -> BestPlans:
    no_chart = without_charts(study.cells)
    cells = best_cells(study.cells, no_chart)
    plans = BestPlans(not_drawn=[f"Some plans are not drawn: {why}" for why in no_chart.values()])
    scenes = {}
    for run in study.results.runs(cells):
        run_id = run.row["run_id"]
        try:
            scenes[run_id] = packed_scene(stored_scene(run), run, case_title(cells[run_id]))
        except InvalidPlanError as error:
            plans.faults.append(str(error))
    for run_id, cell in cells.items():
        if run_id in scenes:
            plans.number_of[cell.case] = len(plans.entries)
            plans.entries.append(
                {
                    "problem": cell.problem.title,
                    "instance": printable(cell.labels["instance"]),
                    "scenario": printable(treatment_name(cell.labels)),
                    "scene": scenes[run_id],
                }
            )
    return plans


def best_cells(cells: Sequence[Cell], left_out: Container[str]) -> dict[str, Cell]:
    """Pick each case's best cell, by run id, leaving out some problems. A proof breaks a tie."""
    planned = (cell for cell in cells if cell.best_run and cell.problem.name not in left_out)
    best = (
        min(case, key=lambda c: (round(c.problem.shortfall(c.best or 0, 0), 6), not c.optimal))
        for case in grouped(planned, lambda cell: cell.case).values()
    )
    return {cell.best_run: cell for cell in best if cell.best_run}


def without_charts(cells: Sequence[Cell]) -> dict[str, str]:
    """Return the problems among these cells whose plans cannot be drawn, each with the reason."""
    problems = {cell.problem.name: cell.problem for cell in cells}
    return {name: parts.CHART.missing(p) for name, p in problems.items() if not parts.CHART.of(p)}


def treatment_name(row: dict[str, str]) -> str:
    """Name the scenario, with its ranking and rounding unless they are the usual ones."""
    words = [row["scenario"]]
    words += [row["ranking"]] * (row["ranking"] != DEFAULT_RANKING)
    words += [f"rounding {row['rounding']}"] * (row["rounding"] != DEFAULT_ROUNDING)
    return ", ".join(words)


def case_title(cell: Cell) -> str:
    return f"{cell.labels['instance']}, {treatment_name(cell.labels)}"


def origin(run: StoredRun) -> str:
    proved = ", proved optimal" * (run.row["status"] == "optimal")
    return f"{run.row['solver']}, seed {run.row['seed']}{proved}"


def stored_scene(run: StoredRun, time_format: TimeFormat | None = None) -> Scene:
    """Lay out a stored plan after checking it again, since files can be changed."""
    place = f'run {run.row["run_id"]} of "{run.row["instance"]}"'
    if run.plan is None:
        raise InvalidPlanError(f"{place} has no plan: its status is {run.row['status']}.")
    try:
        return plan_scene(run.instance.ranked(run.treatment), run.plan, time_format)
    except InvalidPlanError as error:
        raise InvalidPlanError(f"{place}: {error}") from None


def packed_scene(scene: Scene, run: StoredRun, title: str) -> str:
    remarks = [origin(run), f"run {run.row['run_id']}", *[SYNTHETIC] * is_synthetic(run.instance)]
    return scene.packed(title, remarks)
