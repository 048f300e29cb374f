"""Berths, cranes, flows, and vessels with their work lists."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, NaiveDatetime, ValidationError, model_validator

from pipeline.model import limits
from pipeline.model.fields import Amount, Count, Name, Record, SignedTime, Time, VagueTime
from pipeline.model.instance import Document
from pipeline.problems.qcsp.instance import Pairs, QcspInstance, Task
from pipeline.problems.tbap.instance import (
    ActualStay,
    Berth,
    Capacity,
    Flow,
    Profile,
    TbapInstance,
    Vessel,
)
from pipeline.problems.tbap.profiles import Prices
from pipeline.problems.terminals import work_lists
from pipeline.problems.terminals.work_lists import shared_fields

CraneCount = Annotated[Count, Field(ge=1, le=limits.MAX_CRANES)]


class Call(Record):
    """One vessel's visit. Its window is in steps, and its durations are in crane time units."""

    name: Annotated[Name, Field(max_length=limits.MAX_NAME_LENGTH - 20)]
    arrival: VagueTime
    eta: SignedTime | None = Field(None, description="The arrival as typed. It is only shown.")
    latest_start: Count
    min_cranes: CraneCount = 1
    max_cranes: CraneCount
    berths: tuple[Name, ...] | None = Field(None, min_length=1)
    tasks: tuple[Task, ...] = Field(min_length=1, max_length=limits.MAX_TASKS)
    precedence: Pairs = ()
    non_simultaneous: Pairs = ()
    actual: ActualStay | None = None

    @model_validator(mode="after")
    def _cranes_are_open(self) -> Self:
        work_lists.require_open_cranes(self.tasks, self.min_cranes, self.max_cranes)
        return self


class Terminal(Document):
    """All that ``pipeline plan`` needs."""

    problem: Literal["terminal"] = "terminal"
    name: Name = "terminal"
    horizon: Count
    steps_per_shift: Count = 1
    step_hours: Time = 1
    starts_at: NaiveDatetime | None = Field(None, description="The local time of step 0.")
    crane_capacity: Capacity
    unit_minutes: Annotated[Time, Field(gt=0)] = Field(
        1, description="Minutes in one unit of task durations and of travel_time."
    )
    travel_time: Time = 1
    safety_margin: Annotated[Count, Field(le=50)] = 1
    prices: Prices = Field(default_factory=Prices)
    berths: tuple[Berth, ...]
    housekeeping_cost: tuple[tuple[Amount, ...], ...]
    vessels: tuple[Call, ...] = Field(min_length=1, max_length=limits.MAX_VESSELS)
    flows: tuple[Flow, ...] = ()

    @property
    def units_per_step(self) -> float:
        return 60 * self.step_hours / self.unit_minutes

    def crane_counts(self, call: Call) -> range:
        """Return the counts worth scheduling. The least stays even if too many, to be named."""
        capacity = self.crane_capacity
        most = max(capacity, default=0) if isinstance(capacity, tuple) else capacity
        return range(call.min_cranes, max(call.min_cranes, min(call.max_cranes, most)) + 1)

    def crane_problem(self, call: Call, cranes: int) -> QcspInstance:
        return work_lists.crane_problem(self, call, cranes)

    def berth_problem(self, profiles: Sequence[Sequence[Profile]]) -> TbapInstance:
        """Return the week, given each vessel's profiles."""
        vessels = [
            {**shared_fields(call, Vessel), "profiles": own}
            for call, own in zip(self.vessels, profiles, strict=True)
        ]
        week = shared_fields(self, TbapInstance) | {"problem": "tbap", "vessels": vessels}
        return TbapInstance.model_validate(week)

    @model_validator(mode="after")
    def _both_levels_are_valid(self) -> Self:
        """Build both problems once, as they already know every rule."""
        place = ""
        try:
            self.berth_problem([[Profile(cranes=(1,), value=0)]] * len(self.vessels))
            for number, call in enumerate(self.vessels):
                place = f'vessels[{number}] ("{call.name}"): '
                self.crane_problem(call, call.max_cranes)
        except ValidationError as error:
            raise work_lists.fault_at(place, error) from None
        return self
