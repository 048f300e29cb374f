"""From a plan to the shapes of its chart."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from pipeline.analysis.synthetic import SYNTHETIC, is_synthetic
from pipeline.drawing.paint import paint_plan
from pipeline.drawing.scene import Scene
from pipeline.drawing.style import save_chart
from pipeline.drawing.time_format import TimeFormat
from pipeline.model.errors import PipelineError
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.problems import PROBLEMS
from pipeline.problems.qcsp.chart import crane_scene
from pipeline.problems.tbap.chart import berth_scene

_SCENES: dict[str, Callable[[Any, Any, float, TimeFormat | None], Scene]] = {
    "qcsp": crane_scene,
    "tbap": berth_scene,
}


class InvalidPlanError(PipelineError):
    """The checker rejects a plan that was to be drawn."""


def plan_scene(ranked: Instance, plan: Plan, time_format: TimeFormat | None = None) -> Scene:
    """Check a plan once more, and lay it out."""
    verdict = PROBLEMS[ranked.problem].check(ranked, plan)
    if verdict.objective is None or not verdict.valid:
        faults = "; ".join(violation.message for violation in verdict.violations[:3])
        raise InvalidPlanError(f"the plan is invalid, so it is not drawn: {faults}.")
    return _SCENES[ranked.problem](ranked, plan, verdict.objective, time_format)


def save_plan_chart(ranked: Instance, plan: Plan, path: Path | str, title: str = "") -> None:
    """Check a plan against its ranked instance, and draw its crane chart or berth chart."""
    scene = plan_scene(ranked, plan)
    remark = SYNTHETIC if is_synthetic(ranked) else ""
    save_chart(lambda figure: paint_plan(figure, scene, title, remark), Path(path))
