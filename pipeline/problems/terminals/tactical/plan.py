"""A berth plan with each vessel's crane schedule. Every time is in steps from step 0."""

from typing import Annotated, Literal

from pydantic import Field

from pipeline.model.fields import Name, Number
from pipeline.model.limits import MAX_HORIZON
from pipeline.model.plan import Plan, PlanRow
from pipeline.problems.qcsp.plan import CraneTask
from pipeline.problems.tbap.instance import Cranes
from pipeline.problems.terminals.tactical.instance import CraneCount


class Visit(PlanRow):
    vessel: Name
    berth: Name
    start: Number
    finish: Number | None = None
    # The profile: cranes held in each step of the stay.
    cranes: Annotated[tuple[Cranes, ...], Field(min_length=1, max_length=MAX_HORIZON)]
    # How many cranes the schedule was made for, which fixes the bays that they start in.
    crane_count: CraneCount
    tasks: tuple[CraneTask, ...]


class TerminalPlan(Plan):
    problem: Literal["terminal"] = "terminal"
    vessels: tuple[Visit, ...]

    @property
    def rows(self) -> tuple[Visit, ...]:
        return self.vessels
