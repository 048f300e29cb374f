"""The result of one run, which a notebook shows as its plan's chart."""

from typing import Any, NamedTuple, Self

from pipeline.api.chart import Chart, plan_chart
from pipeline.model.plan import Plan
from pipeline.planning import run
from pipeline.toolkit import parts


class Solved(NamedTuple):
    case: run.Case
    plan: Plan
    remark: str = ""

    def chart(self) -> Chart:
        return plan_chart(self.case, self.plan, self.remark)


class Result(run.Result):
    """The outcome of one run. A plan here has passed the checker."""

    _solved: Solved | None = None  # No field, so that results compare and print without it.
    _joined: Any = None  # Of a terminal: both its levels, for replays.

    @classmethod
    def _of(cls, found: run.Result, case: run.Case, plan: Plan | None, remark: str) -> Self:
        result = cls(**vars(found))
        result._solved = None if plan is None else Solved(case, plan, remark)
        return result

    def _repr_png_(self) -> Any:
        return self._solved.chart()._repr_png_() if self._solved and self._has_chart() else None

    def _repr_html_(self) -> str | None:
        return self.plan._repr_html_() if self.plan and not self._has_chart() else None

    def _has_chart(self) -> bool:
        return bool(self._solved and parts.CHART.of(self._solved.case.problem))
