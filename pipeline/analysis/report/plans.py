"""Plans as the page holds them: checked, laid out and compressed, to be painted on demand."""

import base64
import json
import zlib
from dataclasses import dataclass, field
from typing import Any

from pipeline.analysis.best_plans import best_cells, origin, stored_scene, treatment_name
from pipeline.analysis.plan_charts import InvalidPlanError
from pipeline.analysis.study import Study
from pipeline.analysis.synthetic import SYNTHETIC, is_synthetic
from pipeline.drawing.scene import Scene
from pipeline.model.wording import printable
from pipeline.results.reader import StoredRun


@dataclass
class BestPlans:
    entries: list[dict[str, str]] = field(default_factory=list)  # instance, scenario, scene.
    number_of: dict[tuple[Any, ...], int] = field(default_factory=dict)  # By case.
    faults: list[str] = field(default_factory=list)


def best_plans(study: Study) -> BestPlans:
    cells = {cell.best_run: cell for cell in best_cells(study.cells) if cell.best_run}
    plans, scenes = BestPlans(), {}
    for run in study.results.runs(cells):
        labels = cells[run.row["run_id"]].labels
        try:
            title = f"{labels['instance']}, {treatment_name(labels)}"
            scenes[run.row["run_id"]] = packed_scene(stored_scene(run), run, title)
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


def packed_scene(scene: Scene, run: StoredRun, title: str) -> str:
    remarks = [origin(run), f"run {run.row['run_id']}", *[SYNTHETIC] * is_synthetic(run.instance)]
    caption = printable(" · ".join([scene.caption, *remarks]))
    data = vars(scene) | {"title": printable(title), "caption": caption}
    return base64.b64encode(
        zlib.compress(json.dumps(data, separators=(",", ":")).encode())
    ).decode()
