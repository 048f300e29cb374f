"""One vessel's tasks and the cranes that work it."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, NaiveDatetime, model_validator

from pipeline.model.fields import (
    Count,
    Fuzzy,
    Name,
    Record,
    Time,
    VagueTime,
    Whole,
    mode_of,
    require_distinct,
    triangle_of,
)
from pipeline.model.fuzzy.numbers import Triangle, exact
from pipeline.model.fuzzy.ranking import ranking_index, rounding_rule
from pipeline.model.fuzzy.scenarios import Scenario
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.instance import Instance
from pipeline.model.limits import MAX_BAY, MAX_CRANES, MAX_PAIRS, MAX_TASKS
from pipeline.model.wording import unknown

Bay = Annotated[Whole, Field(ge=-MAX_BAY, le=MAX_BAY)]
Pairs = Annotated[tuple[tuple[Name, Name], ...], Field(max_length=MAX_PAIRS)]


class Crane(Record):
    name: Name
    bay: Bay
    ready: Time = 0


class Task(Record):
    name: Name
    bay: Bay
    ship_bay: Bay | None = Field(None, description="The ship's own number for it. Only shown.")
    duration: VagueTime
    crane: Name | None = Field(None, description="The only crane that may do this task.")

    @model_validator(mode="after")
    def _never_negative(self) -> Self:
        if isinstance(self.duration, Fuzzy) and self.duration.low < 0:
            raise ValueError(f"duration: low is {self.duration.low:g}, but cannot be negative")
        return self


class QcspInstance(Instance):
    """A quay crane scheduling instance. Cranes are listed from left to right."""

    problem: Literal["qcsp"] = "qcsp"
    travel_time: Time
    safety_margin: Annotated[Count, Field(le=MAX_BAY)]
    time_step: Annotated[Time, Field(gt=0)] = 1
    starts_at: NaiveDatetime | None = Field(None, description="The local time of time 0.")
    unit_minutes: Annotated[Time, Field(gt=0, le=24 * 60)] | None = Field(
        None, description="Minutes in one unit of time, for clock times. By default 1."
    )
    rail: tuple[Bay, Bay] | None = None
    cranes: tuple[Crane, ...] = Field(min_length=1, max_length=MAX_CRANES)
    tasks: tuple[Task, ...] = Field(min_length=1, max_length=MAX_TASKS)
    precedence: Pairs = ()
    non_simultaneous: Pairs = ()

    @property
    def step_hours(self) -> float:
        """Return the hours in one unit of time."""
        return (self.unit_minutes or 1) / 60

    def triangles(self, scenario: Scenario) -> list[Triangle]:
        return [scenario.fuzzify("durations", triangle_of(task.duration)) for task in self.tasks]

    def ranked(self, treatment: Treatment) -> Self:
        index, rule = ranking_index(treatment.ranking), rounding_rule(treatment.rounding)
        step = exact(self.time_step)
        tasks = tuple(
            task.model_copy(update={"duration": float(rule(index(number) / step) * step)})
            for task, number in zip(self.tasks, self.triangles(treatment.scenario), strict=True)
        )
        return self.model_copy(update={"tasks": tasks})

    def canonical_data(self) -> Any:
        number = {task.name: i for i, task in enumerate(self.tasks)}
        crane_number = {crane.name: k for k, crane in enumerate(self.cranes)}
        return [
            [self.problem, self.travel_time, self.safety_margin, self.rail],
            [(crane.bay, crane.ready) for crane in self.cranes],
            [(t.bay, mode_of(t.duration), crane_number.get(t.crane or "")) for t in self.tasks],
            sorted({(number[i], number[j]) for i, j in self.precedence}),
            sorted({tuple(sorted((number[i], number[j]))) for i, j in self.non_simultaneous}),
        ]

    def _with_hashed_defaults(self, data: dict[str, Any]) -> dict[str, Any]:
        cranes = [{"ready": 0} | crane for crane in data["cranes"]]
        return {"time_step": 1, "precedence": [], "non_simultaneous": [], **data, "cranes": cranes}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_distinct("cranes", (crane.name for crane in self.cranes))
        require_distinct("tasks", (task.name for task in self.tasks))
        self._require_cranes_apart()
        self._require_known_names()
        self._require_no_cycle()
        if self.rail and self.rail[0] > self.rail[1]:
            raise ValueError(f"rail: first bay {self.rail[0]} lies beyond last bay {self.rail[1]}.")
        return self

    def _require_cranes_apart(self) -> None:
        for left, right in pairwise(self.cranes):
            if right.bay - left.bay <= self.safety_margin:
                raise ValueError(
                    f'cranes: "{left.name}" starts in bay {left.bay} and "{right.name}" in bay '
                    f"{right.bay}, but safety_margin {self.safety_margin} needs each at least "
                    f"{self.safety_margin + 1} bays right of the one before. "
                    "List them from left to right, further apart."
                )

    def _require_known_names(self) -> None:
        tasks = dict.fromkeys(task.name for task in self.tasks)
        for field in ("precedence", "non_simultaneous"):
            for place, pair in enumerate(getattr(self, field)):
                for name in pair:
                    if name not in tasks:
                        raise ValueError(f"{field}[{place}]: {unknown('task', name, tasks)}")
                if field == "non_simultaneous" and pair[0] == pair[1]:
                    raise ValueError(f'{field}[{place}]: task "{pair[0]}" is paired with itself.')
        cranes = [crane.name for crane in self.cranes]
        for place, task in enumerate(self.tasks):
            if task.crane is not None and task.crane not in cranes:
                raise ValueError(f"tasks[{place}].crane: {unknown('crane', task.crane, cranes)}")

    def _require_no_cycle(self) -> None:
        order: TopologicalSorter[str] = TopologicalSorter()
        for before, after in self.precedence:
            order.add(after, before)
        try:
            order.prepare()
        except CycleError as error:
            names = [f'"{name}"' for name in error.args[1]]
            shown = names if len(names) <= 12 else [*names[:10], "…", names[-1]]
            raise ValueError(
                f"precedence: tasks {' → '.join(shown)} form a cycle. Remove one of these pairs."
            ) from None
