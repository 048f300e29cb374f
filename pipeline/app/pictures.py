"""The picture of one plan: a chart, or a page that has the chart and the tables."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.files.plan_rows import plan_format, table_for_people
from pipeline.files.plans import PAGE_SUFFIXES
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.planning.run import Case
from pipeline.problems import PROBLEMS
from pipeline.toolkit.drawing.file_types import CHART_FORMATS, chart_format
from pipeline.toolkit.parts.plan_format import TableRows

if TYPE_CHECKING:
    from pipeline.toolkit.drawing.style import Painter
    from pipeline.toolkit.tables import Table

_MOST_WARNINGS = 50


def is_page(path: Path) -> bool:
    return path.suffix.lower() in PAGE_SUFFIXES


def is_picture(path: Path) -> bool:
    return is_page(path) or path.suffix.lower().lstrip(".") in CHART_FORMATS


def require_picture_suffix(path: Path) -> None:
    if not is_page(path):
        chart_format(path)


def table_of_plan(rows: TableRows, brief: bool) -> "Table":
    return table_for_people(rows, brief=brief)


def title_of(case: Case) -> str:
    return f"{case.instance.name}, {case.treatment.scenario.name}"


def plan_painter(case: Case, plan: Plan, remark: str = "") -> "Painter":
    """Check a plan, and return what paints its chart."""
    from pipeline.analysis.plan_charts import plan_scene, scene_painter

    return scene_painter(case.instance, plan_scene(case.ranked, plan), title_of(case), remark)


def save_picture(
    path: Path, ranked: Instance, plan: Plan, title: str, rows: TableRows, facts: Sequence[str]
) -> None:
    """Draw a plan. One that the checker rejects is drawn as such, with its conflicts marked."""
    from pipeline.analysis.plan_charts import checked_scene, scene_painter
    from pipeline.toolkit.drawing.style import save_chart

    verdict = PROBLEMS[ranked.problem].check(ranked, plan)
    scene = checked_scene(ranked, plan, verdict)
    if not is_page(path):
        return save_chart(scene_painter(ranked, scene, title), path)
    from pipeline.analysis.report.pages import write_plan_page

    tables = {"plan": rows, **plan_format(ranked).more_sheets(plan, ranked)}
    broken = [f"{fault.rule}: {fault.message}" for fault in verdict.violations[:_MOST_WARNINGS]]
    return write_plan_page(path, ranked, scene, title, tables, facts, broken)
