"""Plans as the page holds them: checked, laid out and compressed, to be painted on demand."""

from dataclasses import dataclass, field
from typing import Any

from pipeline.analysis.best_plans import (
    best_cells,
    case_title,
    packed_scene,
    stored_scene,
    treatment_name,
    without_charts,
)
from pipeline.analysis.plan_charts import InvalidPlanError
from pipeline.analysis.study import Study
from pipeline.model.wording import printable


@dataclass
class BestPlans:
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
