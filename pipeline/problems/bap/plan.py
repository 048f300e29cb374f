"""A place, a stay and the cranes for every vessel."""

from typing import Literal

from pipeline.model.fields import Name, Number
from pipeline.model.plan import Plan, PlanRow

# Times and positions are not whole here, so that the checker can name one that is not.


class Gang(PlanRow):
    """One crane on one vessel, from its start until its finish."""

    crane: Name
    start: Number
    finish: Number


class Mooring(PlanRow):
    """On a discrete quay it names a berth, and on a continuous one the hull's left end."""

    vessel: Name
    quay: Name
    berth: Name | None = None
    position: Number | None = None
    start: Number
    departure: Number
    gangs: tuple[Gang, ...] = ()


class BapPlan(Plan):
    problem: Literal["bap"] = "bap"
    vessels: tuple[Mooring, ...]

    @property
    def rows(self) -> tuple[Mooring, ...]:
        return self.vessels
