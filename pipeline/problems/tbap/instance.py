"""A planning horizon's vessels, berths and cranes."""

import math
from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, NaiveDatetime, Tag, model_validator

from pipeline.model import limits
from pipeline.model.actual import Actual
from pipeline.model.dates import Clock
from pipeline.model.fields import (
    Amount,
    Count,
    Name,
    Record,
    SignedAmount,
    Time,
    VagueTime,
    mode_of,
    require_distinct,
    triangle_of,
)
from pipeline.model.fuzzy.numbers import Triangle
from pipeline.model.fuzzy.ranking import ranking_index
from pipeline.model.fuzzy.scenarios import Scenario
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.instance import Instance
from pipeline.model.wording import unknown

Cranes = Annotated[Count, Field(le=limits.MAX_CRANE_CAPACITY)]
Capacity = Annotated[
    Annotated[Cranes, Tag("<number>")] | Annotated[tuple[Cranes, ...], Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list | tuple) else "<number>"),
]


class Berth(Record):
    name: Name
    opens: Count
    closes: Count

    @model_validator(mode="after")
    def _opens_first(self) -> Self:
        if self.closes < self.opens:
            raise ValueError(f"closes at {self.closes}, before it opens at {self.opens}")
        return self


class Profile(Record):
    cranes: tuple[Cranes, ...] = Field(min_length=1, max_length=limits.MAX_HORIZON)
    value: SignedAmount
    shift_offset: Count | None = None


class ActualStay(Actual):
    work_left: Time | None = Field(None, description="The steps that one crane would still need.")


class Vessel(Record):
    name: Name
    arrival: VagueTime
    latest_start: Count
    profiles: tuple[Profile, ...] = Field(min_length=1, max_length=limits.MAX_PROFILES)
    berths: tuple[Name, ...] | None = Field(
        None, min_length=1, description="The only berths that this vessel may use."
    )
    actual: ActualStay | None = None

    @model_validator(mode="after")
    def _window_is_open(self) -> Self:
        if self.latest_start < mode_of(self.arrival):
            raise ValueError(
                f"latest_start {self.latest_start} is before arrival {mode_of(self.arrival):.12g}. "
                "Widen its window."
            )
        return self


class Flow(Record):
    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    containers: Amount


class TbapInstance(Instance):
    """A tactical berth allocation instance. Time is steps 0 … horizon − 1.

    Ranking may move an arrival past its latest start. Such an instance has no plan.
    """

    problem: Literal["tbap"] = "tbap"
    horizon: Annotated[Count, Field(ge=1, le=limits.MAX_HORIZON)]
    steps_per_shift: Annotated[Count, Field(ge=1)] = 1
    step_hours: Annotated[Time, Field(gt=0, le=24 * 7)] = 1
    starts_at: NaiveDatetime | None = Field(None, description="The local time of step 0.")
    crane_capacity: Capacity
    berths: tuple[Berth, ...] = Field(min_length=1, max_length=limits.MAX_BERTHS)
    housekeeping_cost: tuple[tuple[Amount, ...], ...]
    vessels: tuple[Vessel, ...] = Field(min_length=1, max_length=limits.MAX_VESSELS)
    flows: tuple[Flow, ...] = Field((), max_length=limits.MAX_FLOWS)

    def capacities(self) -> tuple[int, ...]:
        """Return the cranes available at each step."""
        capacity = self.crane_capacity
        return capacity if isinstance(capacity, tuple) else (capacity,) * self.horizon

    def time_of(self, step: float) -> datetime | None:
        """Return the date and time at which a step begins, if the instance has dates."""
        if self.starts_at is None:
            return None
        return Clock(self.starts_at, self.step_hours).time_of(step)

    def triangles(self, scenario: Scenario) -> list[Triangle]:
        return [scenario.fuzzify("arrivals", triangle_of(v.arrival)) for v in self.vessels]

    def ranked(self, treatment: Treatment) -> Self:
        index = ranking_index(treatment.ranking)
        vessels = tuple(
            vessel.model_copy(update={"arrival": float(max(0, math.ceil(index(number))))})
            for vessel, number in zip(self.vessels, self.triangles(treatment.scenario), strict=True)
        )
        return self.model_copy(update={"vessels": vessels})

    def canonical_data(self) -> Any:
        number = {vessel.name: i for i, vessel in enumerate(self.vessels)}
        return [
            [self.problem, self.steps_per_shift, self.capacities(), self.housekeeping_cost],
            [(berth.opens, berth.closes) for berth in self.berths],
            [
                [
                    mode_of(vessel.arrival),
                    vessel.latest_start,
                    [(p.cranes, p.value, p.shift_offset) for p in vessel.profiles],
                    vessel.berths and [berth.name in vessel.berths for berth in self.berths],
                ]
                for vessel in self.vessels
            ],
            sorted((number[f.source], number[f.target], f.containers) for f in self.flows),
        ]

    def _with_hashed_defaults(self, data: dict[str, Any]) -> dict[str, Any]:
        return {"steps_per_shift": 1, "step_hours": 1, "flows": [], **data}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_distinct("berths", (berth.name for berth in self.berths))
        require_distinct("vessels", (vessel.name for vessel in self.vessels))
        self._require_shapes()
        self._require_known_names()
        self._require_offsets_in_shift()
        self._require_within_limits()
        return self

    def _require_shapes(self) -> None:
        if len(self.capacities()) != self.horizon:
            raise ValueError(
                f"crane_capacity: lists {len(self.capacities())} steps, but the horizon has "
                f"{self.horizon}. Give one number, or one per step."
            )
        berths, cost = len(self.berths), self.housekeeping_cost
        cure = "It needs one row and one column per berth."
        if len(cost) != berths:
            raise ValueError(f"housekeeping_cost: has {len(cost)} rows for {berths} berths. {cure}")
        for place, row in enumerate(cost):
            if len(row) != berths:
                raise ValueError(
                    f"housekeeping_cost[{place}]: has {len(row)} costs for {berths} berths. {cure}"
                )

    def _require_known_names(self) -> None:
        vessels = dict.fromkeys(vessel.name for vessel in self.vessels)
        for place, flow in enumerate(self.flows):
            for end, name in (("from", flow.source), ("to", flow.target)):
                if name not in vessels:
                    raise ValueError(f"flows[{place}].{end}: {unknown('vessel', name, vessels)}")
        berths = dict.fromkeys(berth.name for berth in self.berths)
        for place, vessel in enumerate(self.vessels):
            for name in vessel.berths or ():
                if name not in berths:
                    raise ValueError(f"vessels[{place}].berths: {unknown('berth', name, berths)}")

    def _require_offsets_in_shift(self) -> None:
        for place, vessel in enumerate(self.vessels):
            for number, profile in enumerate(vessel.profiles):
                if (profile.shift_offset or 0) >= self.steps_per_shift:
                    raise ValueError(
                        f"vessels[{place}].profiles[{number}].shift_offset: is "
                        f"{profile.shift_offset}, but must be below steps_per_shift, which is "
                        f"{self.steps_per_shift}."
                    )

    def _require_within_limits(self) -> None:
        choices = sum(
            len(v.profiles) * max(1, min(v.latest_start + 1, self.horizon) - mode_of(v.arrival))
            for v in self.vessels
        )
        if choices > limits.MAX_START_CHOICES:
            raise ValueError(
                f"vessels: {choices:,.0f} combinations of start and profile are above the limit "
                f"of {limits.MAX_START_CHOICES:,}. Use longer steps or narrower windows."
            )
        if self.starts_at and not 1900 <= self.starts_at.year <= 9000:
            raise ValueError(f"starts_at: the year {self.starts_at.year} is not in 1900 … 9000.")
