"""A chart that a notebook shows, and that can be saved."""

from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.api.arguments import Location, checked
from pipeline.model.plan import Plan
from pipeline.planning.run import Case

if TYPE_CHECKING:
    from pipeline.toolkit.drawing.style import Painter

# Our pictures are made for print. On a screen, this share of their width gives text its usual size.
_SCREEN_SCALE = 0.6
_PNG_WIDTH = slice(16, 20)  # Where the file states it.


class Chart:
    """What ``plot`` returns."""

    def __init__(self, paint: "Painter") -> None:
        self._paint = paint

    @checked()
    def save(self, path: Location) -> None:
        """Write a .png, .svg or .pdf file."""
        from pipeline.toolkit.drawing.style import save_chart

        save_chart(self._paint, Path(path))

    def __repr__(self) -> str:
        return "<Chart: show it in a notebook, or call save(path)>"

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        from pipeline.toolkit.drawing.style import render

        picture = render(self._paint, "png")
        return picture, {"width": round(_SCREEN_SCALE * int.from_bytes(picture[_PNG_WIDTH]))}


def plan_chart(case: Case, plan: Plan, remark: str = "") -> Chart:
    """The plan is checked first."""
    from pipeline.analysis.plan_charts import plan_scene, scene_painter

    title = f"{case.instance.name}, {case.treatment.scenario.name}"
    return Chart(scene_painter(case.instance, plan_scene(case.ranked, plan), title, remark))
