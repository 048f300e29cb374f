"""Real quays, and vessels of which some have a work list."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, NaiveDatetime, ValidationError, model_validator

from pipeline.model import limits
from pipeline.model.fields import Amount, Count, Fuzzy, Name, Time
from pipeline.model.fuzzy.scenarios import Scenario
from pipeline.model.fuzzy.treatment import Treatment, Treatments
from pipeline.model.instance import Document
from pipeline.problems.bap.call import CostRates, Rate, VesselCall
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.quay import Quay
from pipeline.problems.qcsp.instance import Pairs, QcspInstance, Task
from pipeline.problems.terminals import work_lists
from pipeline.problems.terminals.work_lists import shared_fields

# By vessel and number of cranes, in steps. The numbers have no gap, and more are never slower.
Makespans = Mapping[str, Mapping[int, float]]

_SHORTEST = 1e-3  # Steps. A schedule that takes no time still needs its cranes.


class QuayCall(VesselCall):
    """With ``tasks``, its stay comes from its crane schedules. Else it is as at any real quay."""

    name: Annotated[Name, Field(max_length=limits.MAX_NAME_LENGTH - 20)]
    tasks: tuple[Task, ...] = Field((), max_length=limits.MAX_TASKS)
    precedence: Pairs = ()
    non_simultaneous: Pairs = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        """Check its work. Its other rules are the berth problem's, which the terminal builds."""
        if not self.tasks:
            if self.precedence or self.non_simultaneous:
                raise ValueError("has pairs of tasks, but no tasks.")
            if self.moves is None and self.handling is None:
                raise ValueError("needs tasks, moves or handling (a number of steps).")
            return self
        for key in ("moves", "handling", "moves_per_hour", "team_rates"):
            if getattr(self, key) is not None:
                raise ValueError(f"has tasks, which decide its stay. Leave {key} out.")
        if self.max_cranes is None:
            raise ValueError("has tasks, so it needs max_cranes.")
        work_lists.require_open_cranes(self.tasks, self.min_cranes, self.max_cranes)
        return self


class QuayTerminal(Document):
    """A week at real quays, with work lists. Their times are in crane time units."""

    problem: Literal["quay-terminal"] = "quay-terminal"
    name: Name = "terminal"
    step_hours: Annotated[Time, Field(gt=0)] = 1
    starts_at: NaiveDatetime | None = Field(None, description="The local time of step 0.")
    gap: Count = 0
    changeover: Count = 0
    setup: Count = 0
    moves_per_hour: Rate | None = Field(None, description="For vessels that have only moves.")
    crowding: Amount = 1
    unit_minutes: Annotated[Time, Field(gt=0)] = Field(
        1, description="Minutes in one unit of task durations and of travel_time."
    )
    travel_time: Time = 1
    safety_margin: Annotated[Count, Field(le=50)] = 1
    prices: CostRates | None = None
    quays: tuple[Quay, ...] = Field(min_length=1)
    vessels: tuple[QuayCall, ...] = Field(min_length=1)

    @property
    def units_per_step(self) -> float:
        return 60 * self.step_hours / self.unit_minutes

    def crane_counts(self, call: QuayCall) -> range:
        """Return the counts worth scheduling. The least stays even if too many, to be named."""
        if not call.tasks:
            return range(0)
        most = min(call.max_cranes or 0, max(len(quay.cranes) for quay in self.quays))
        return range(call.min_cranes, max(call.min_cranes, most) + 1)

    def crane_problem(self, call: QuayCall, cranes: int) -> QcspInstance:
        return work_lists.crane_problem(self, call, cranes)

    def berth_problem(self, makespans: Makespans) -> BapInstance:
        """Return the week, in which each size of team takes as long as its schedule does."""
        vessels = [
            shared_fields(call, VesselCall)
            | (self._work(makespans[call.name]) if call.tasks else {})
            for call in self.vessels
        ]
        week = shared_fields(self, BapInstance) | {"problem": "bap", "vessels": vessels}
        return BapInstance.model_validate(week)

    def _work(self, makespans: Mapping[int, float]) -> dict[str, Any]:
        """Give a vessel as many moves as its smallest team takes minutes, and a rate per team."""
        hours = [max(_SHORTEST, makespans[count]) * self.step_hours for count in sorted(makespans)]
        minutes = max(1, 60 * hours[0])
        return {
            "moves": minutes,
            "min_cranes": min(makespans),
            "max_cranes": max(makespans),
            "team_rates": [minutes / each for each in hours],
        }

    @model_validator(mode="after")
    def _both_levels_are_valid(self) -> Self:
        """Build both problems once, as they already know every rule."""
        if not any(call.tasks for call in self.vessels):
            raise ValueError(
                'no vessel has tasks. Give it "problem": "bap", and plan it with pipeline solve.'
            )
        place = ""
        try:
            self.berth_problem({call.name: {call.min_cranes: 1} for call in self.vessels})
            for number, call in enumerate(self.vessels):
                place = f'vessels[{number}] ("{call.name}"): '
                for count in self.crane_counts(call)[-1:]:
                    self.crane_problem(call, count)
        except ValidationError as error:
            raise work_lists.fault_at(place, error) from None
        return self


def as_treated(
    terminal: QuayTerminal, week: BapInstance, treatments: Treatments
) -> tuple[BapInstance, Treatment]:
    """Write both scenarios' spreads into the week, but for makespans, which have had theirs."""
    arrivals, durations = (treatment.scenario for treatment in treatments)
    if arrivals == durations and not durations.durations:
        return week, treatments.durations
    count = len(week.vessels)
    times = [*week.triangles(arrivals)[:count], *week.triangles(durations)[count:]]
    spread = [Fuzzy(low=float(t.low), mode=float(t.mode), high=float(t.high)) for t in times]
    works, vessels = iter(spread[count:]), []
    for call, vessel, arrival in zip(terminal.vessels, week.vessels, spread, strict=False):
        own = [next(works) for _ in vessel.work_times()]
        update: dict[str, Any] = {"arrival": arrival}
        if isinstance(vessel.handling, dict):
            update["handling"] = dict(zip(vessel.handling, own, strict=True))
        elif not call.tasks:
            update["handling" if vessel.moves is None else "moves"] = own[0]
        vessels.append(vessel.model_copy(update=update))
    both = Scenario(f"{arrivals.name} + {durations.name}", as_given=True)
    as_given = replace(treatments.durations, scenario=both)
    return week.model_copy(update={"vessels": tuple(vessels)}), as_given
