"""A berth, a profile and a start for every vessel."""

from typing import Literal

from pipeline.model.fields import Name, Number, Whole
from pipeline.model.plan import Plan, PlanRow


class Berthing(PlanRow):
    hashed_when_empty = ("finish",)

    vessel: Name
    berth: Name
    profile: Whole
    start: Number  # Not whole, so that the checker can name a start between steps.
    finish: Number | None = None


class TbapPlan(Plan):
    problem: Literal["tbap"] = "tbap"
    vessels: tuple[Berthing, ...]

    @property
    def rows(self) -> tuple[Berthing, ...]:
        return self.vessels
