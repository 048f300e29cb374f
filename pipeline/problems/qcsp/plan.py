"""A crane and a start for every task."""

from typing import Literal

from pipeline.model.fields import Name, Number, Whole
from pipeline.model.plan import Plan, PlanRow


class CraneTask(PlanRow):
    hashed_when_empty = ("bay", "finish")

    task: Name
    crane: Name
    bay: Whole | None = None
    start: Number
    finish: Number | None = None


class QcspPlan(Plan):
    problem: Literal["qcsp"] = "qcsp"
    tasks: tuple[CraneTask, ...]

    @property
    def rows(self) -> tuple[CraneTask, ...]:
        return self.tasks
