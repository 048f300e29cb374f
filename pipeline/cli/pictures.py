"""The picture of one plan: a chart, or a page that has the chart and the tables."""

import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from pipeline.files.plan_sheets import plan_format
from pipeline.files.plans import PAGE_SUFFIXES
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.problems import PROBLEMS
from pipeline.toolkit.drawing.file_types import chart_format
from pipeline.toolkit.parts.plan_format import TableRows

_MOST_WARNINGS = 50
_FOR_CHARTS = ("matplotlib.figure", "matplotlib.style", "matplotlib.backends.backend_agg")
_SWITCH_SECONDS = 0.0002  # The search waits so long for the interpreter after each of its slices.


def is_page(path: Path) -> bool:
    return path.suffix.lower() in PAGE_SUFFIXES


def require_picture_suffix(path: Path) -> None:
    if not is_page(path):
        chart_format(path)


@contextmanager
def importing_meanwhile() -> Iterator[None]:
    """Matplotlib takes long to import, and a compiled search leaves the interpreter free."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    try:
        with ThreadPoolExecutor(1) as thread:
            for module in _FOR_CHARTS:
                thread.submit(import_module, module)  # A failure shows at the ordinary import.
            yield
    finally:
        sys.setswitchinterval(usual)


def save_picture(
    path: Path, ranked: Instance, plan: Plan, title: str, rows: TableRows, facts: Sequence[str]
) -> None:
    """A plan that the checker rejects is drawn as such, with its conflicts marked."""
    from pipeline.analysis.plan_charts import checked_scene, scene_painter
    from pipeline.toolkit.drawing.style import save_chart

    verdict = PROBLEMS[ranked.problem].check(ranked, plan)
    scene = checked_scene(ranked, plan, verdict)
    if not is_page(path):
        return save_chart(scene_painter(ranked, scene, title), path)
    from pipeline.analysis.report.plan_page import write_plan_page

    tables = {"plan": rows, **plan_format(ranked).more_sheets(plan, ranked)}
    broken = [f"{fault.rule}: {fault.message}" for fault in verdict.violations[:_MOST_WARNINGS]]
    return write_plan_page(path, ranked, scene, title, tables, facts, broken)
