"""Draws a plan of any problem, once the checker has passed it."""

from dataclasses import replace
from functools import partial

from pipeline.analysis.synthetic import SYNTHETIC, is_synthetic
from pipeline.model.checking import Verdict
from pipeline.model.errors import PipelineError
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.model.wording import counted, listed, printable
from pipeline.problems import PROBLEMS
from pipeline.toolkit import parts
from pipeline.toolkit.drawing.marks import with_conflicts, with_now
from pipeline.toolkit.drawing.paint import paint_plan
from pipeline.toolkit.drawing.scene import Scene
from pipeline.toolkit.drawing.style import Painter
from pipeline.toolkit.drawing.time_format import TimeFormat


class InvalidPlanError(PipelineError):
    """The checker rejects a plan that was to be drawn."""


def plan_scene(ranked: Instance, plan: Plan, time_format: TimeFormat | None = None) -> Scene:
    """Check a plan once more, and lay it out."""
    problem = PROBLEMS[ranked.problem]
    verdict = problem.check(ranked, plan)
    if verdict.objective is None or not verdict.valid:
        faults = "; ".join(violation.message for violation in verdict.violations[:3])
        raise InvalidPlanError(f"the plan is invalid, so it is not drawn: {faults}.")
    scene = parts.CHART.required(problem).scene(ranked, plan, verdict.objective, time_format)
    return scene if ranked.now is None else with_now(scene, ranked.now)


def checked_scene(ranked: Instance, plan: Plan, verdict: Verdict) -> Scene:
    """Lay out a plan with what the checker found. A row that it cannot judge is left out."""
    if verdict.valid:
        return plan_scene(ranked, plan)
    problem = PROBLEMS[ranked.problem]
    unreadable = ("unknown", "step", "repeated", "missing")
    left_out = {n for v in verdict.violations if v.rule in unreadable for n in v.names}
    rows = tuple(row for row in plan.rows if getattr(row, problem.row_key) not in left_out)
    if not rows:
        raise InvalidPlanError("no row of the plan can be drawn.")
    drawn = plan.model_copy(update={problem.rows_key: rows})
    ends = (getattr(row, "finish", None) or row.start for row in rows)
    scene = parts.CHART.required(problem).scene(ranked, drawn, verdict.objective or max(ends), None)
    caption = f"NOT VALID: it breaks {counted(len(verdict.violations), 'rule')}"
    caption += f" · not drawn: {listed(sorted(left_out))}" * bool(left_out)
    scene = with_conflicts(replace(scene, caption=printable(caption)), verdict.violations)
    return scene if ranked.now is None else with_now(scene, ranked.now)


def scene_painter(ranked: Instance, scene: Scene, title: str, remark: str = "") -> Painter:
    remark = " · ".join(filter(None, [printable(remark), SYNTHETIC * is_synthetic(ranked)]))
    return partial(paint_plan, scene=scene, title=title, remark=remark)
