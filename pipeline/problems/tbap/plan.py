"""A berth, a profile and a start for every vessel."""

from typing import Literal, Self

from pydantic import PrivateAttr

from pipeline.model.fields import Name, Number, Whole
from pipeline.model.plan import Plan, PlanRow


class Berthing(PlanRow):
    hashed_when_empty = ("finish",)

    vessel: Name
    berth: Name
    profile: Whole
    start: Number  # Not whole, so that the checker can name a start between steps.
    finish: Number | None = None

    _shown_cranes: tuple[int, ...] | None = PrivateAttr(None)

    @property
    def shown_cranes(self) -> tuple[int, ...] | None:
        """Return the cranes that its file gave, if they are not those of its profile."""
        return self._shown_cranes

    def showing(self, cranes: tuple[int, ...] | None) -> Self:
        """Return a copy whose ``shown_cranes`` are these."""
        copy = self.model_copy()
        copy._shown_cranes = cranes
        return copy


class TbapPlan(Plan):
    problem: Literal["tbap"] = "tbap"
    vessels: tuple[Berthing, ...]

    @property
    def rows(self) -> tuple[Berthing, ...]:
        return self.vessels
