"""A crane and a start for every task."""

from typing import Literal

from pipeline.problems.base import Plan, PlanRow
from pipeline.problems.fields import Name, Number, Whole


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
