"""Charts as PNG, SVG and PDF."""

from pathlib import Path

from pipeline.analysis.charts.plan import paint_plan
from pipeline.analysis.charts.style import chart_format, save_chart
from pipeline.analysis.drawing import plan_scene
from pipeline.analysis.synthetic import SYNTHETIC, is_synthetic
from pipeline.problems.base import Instance, Plan

__all__ = ["chart_format", "save_plan_chart"]


def save_plan_chart(ranked: Instance, plan: Plan, path: Path | str, title: str = "") -> None:
    """Check a plan against its ranked instance, and draw its crane chart or berth chart."""
    scene = plan_scene(ranked, plan)
    remark = SYNTHETIC if is_synthetic(ranked) else ""
    save_chart(lambda figure: paint_plan(figure, scene, title, remark), Path(path))
