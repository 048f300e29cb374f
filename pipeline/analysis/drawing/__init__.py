"""From a plan to the shapes of its chart."""

from collections.abc import Callable
from typing import Any

from pipeline.analysis.drawing.berths import berth_scene
from pipeline.analysis.drawing.clock import Clock
from pipeline.analysis.drawing.cranes import crane_scene
from pipeline.analysis.drawing.scene import Scene
from pipeline.errors import PipelineError
from pipeline.problems import PROBLEMS
from pipeline.problems.base import Instance, Plan

__all__ = ["Clock", "InvalidPlanError", "Scene", "plan_scene"]

_SCENES: dict[str, Callable[[Any, Any, float, Clock | None], Scene]] = {
    "qcsp": crane_scene,
    "tbap": berth_scene,
}


class InvalidPlanError(PipelineError):
    """The checker rejects a plan that was to be drawn."""


def plan_scene(ranked: Instance, plan: Plan, clock: Clock | None = None) -> Scene:
    """Check a plan once more, and lay it out."""
    verdict = PROBLEMS[ranked.problem].check(ranked, plan)
    if verdict.objective is None or not verdict.valid:
        faults = "; ".join(violation.message for violation in verdict.violations[:3])
        raise InvalidPlanError(f"the plan is invalid, so it is not drawn: {faults}.")
    return _SCENES[ranked.problem](ranked, plan, verdict.objective, clock)
