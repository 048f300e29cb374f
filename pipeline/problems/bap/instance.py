"""The quays of a terminal, and the vessels that call at them."""

import math
from fractions import Fraction
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, NaiveDatetime, model_validator

from pipeline.model.errors import InputError
from pipeline.model.fields import Amount, Fuzzy, Time, mode_of, require_distinct, triangle_of
from pipeline.model.fuzzy.numbers import Triangle, exact
from pipeline.model.fuzzy.ranking import ranking_index
from pipeline.model.fuzzy.scenarios import Scenario
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.instance import Instance
from pipeline.model.wording import unknown
from pipeline.problems.bap import limits
from pipeline.problems.bap.call import CostRates, Rate, VesselCall
from pipeline.problems.bap.quay import Metres, Quay

_Pause = Annotated[Metres, Field(le=limits.MAX_STAY)]


class VesselPrices(NamedTuple):
    """All that one vessel pays. Times are priced by the hour, whatever the step."""

    waiting: float = 1
    alongside: float = 1
    late: float = 0
    distance: float = 0
    crane_hour: float = 0
    gang: float = 0


class BapInstance(Instance):
    """Berth allocation at a real quay. Times are whole steps from 0, and there is no horizon."""

    problem: Literal["bap"] = "bap"
    step_hours: Annotated[Time, Field(ge=0.01, le=24 * 7)] = 1
    starts_at: NaiveDatetime | None = Field(None, description="The local time of step 0.")
    gap: Metres = Field(0, description="Metres between two vessels on a continuous quay.")
    changeover: _Pause = Field(0, description="Steps from a departure to the next start there.")
    setup: _Pause = Field(0, description="Steps from a vessel's start until its work can begin.")
    moves_per_hour: Rate | None = Field(None, description="Of one crane.")
    crowding: Annotated[Amount, Field(le=1)] = Field(
        1, description="q cranes on one vessel work as fast as q to this power would alone."
    )
    prices: CostRates | None = None
    quays: tuple[Quay, ...] = Field(min_length=1, max_length=limits.MAX_QUAYS)
    vessels: tuple[VesselCall, ...] = Field(min_length=1, max_length=limits.MAX_VESSELS)

    def prices_of(self, vessel: VesselCall) -> VesselPrices:
        given = (pair for prices in (self.prices, vessel.prices) for pair in prices or ())
        return VesselPrices(**{key: price for key, price in given if price is not None})

    def moves_a_step(self, vessel: VesselCall, cranes: int) -> float:
        if vessel.team_rates and cranes:
            size = min(max(0, cranes - vessel.min_cranes), len(vessel.team_rates) - 1)
            return vessel.team_rates[size] * self.step_hours
        rate = vessel.moves_per_hour or self.moves_per_hour or 0
        return rate * self.step_hours * cranes**self.crowding if cranes else 0.0

    def triangles(self, scenario: Scenario) -> list[Triangle]:
        """Return every arrival, and then each vessel's moves or handling times."""
        works = (work for vessel in self.vessels for work in vessel.work_times())
        return [
            *(self._vague_arrival(vessel, scenario) for vessel in self.vessels),
            *(scenario.fuzzify("durations", triangle_of(work)) for work in works),
        ]

    def ranked(self, treatment: Treatment) -> Self:
        """Make every time crisp. Arrivals and handling times round up to a step; moves do not."""
        index, scenario = ranking_index(treatment.ranking), treatment.scenario

        def work(given: float | Fuzzy) -> Fraction | float:
            if scenario.durations is None and not isinstance(given, Fuzzy):
                return given  # Exact arithmetic on 5,000 crisp times would outlast a short search.
            return index(scenario.fuzzify("durations", triangle_of(given)))

        def crisp(vessel: VesselCall) -> VesselCall:
            arrival = max(0, math.ceil(index(self._vague_arrival(vessel, scenario))))
            times: dict[str, Any] = {"arrival": float(arrival)}
            if vessel.eta is None and arrival != mode_of(vessel.arrival):
                times["eta"] = mode_of(vessel.arrival)
            if isinstance(vessel.handling, dict):
                handling = vessel.handling.items()
                times["handling"] = {at: float(math.ceil(work(time))) for at, time in handling}
            elif vessel.handling is not None:
                times["handling"] = float(math.ceil(work(vessel.handling)))
            elif vessel.moves is not None:
                times["moves"] = float(work(vessel.moves))
            return vessel.model_copy(update=times)

        ranked = self.model_copy(update={"vessels": tuple(map(crisp, self.vessels))})
        if excess := ranked._beyond_limits():
            raise InputError(f"{self.name}, under scenario {scenario.name}: {excess}")
        return ranked

    def canonical_data(self) -> Any:
        number = {name: k for k, name in enumerate(self._place_names())}
        vessels = []
        for vessel in self.vessels:
            data = vessel.model_dump(
                exclude_defaults=True, exclude={"name", "prices", "eta", "actual"}
            )
            if isinstance(vessel.handling, dict):
                data["handling"] = sorted((number[at], t) for at, t in data["handling"].items())
            if vessel.allowed:
                data["allowed"] = sorted({number[name] for name in vessel.allowed})
            if vessel.preferred:
                data["preferred"] = number[vessel.preferred.quay], vessel.preferred.position
            vessels.append([data, self.prices_of(vessel)])
        quays = [quay.model_dump(exclude_defaults=True, exclude={"name"}) for quay in self.quays]
        for quay in quays:
            for named in (*quay.get("cranes", ()), *quay.get("berths", ())):
                del named["name"]
            for closure in (each for each in quay.get("closed", ()) if "berth" in each):
                closure["berth"] = number[closure["berth"]]
        rules = self.step_hours, self.gap, self.changeover, self.setup, self.crowding
        return [self.problem, rules, self.moves_per_hour, quays, vessels]

    def _vague_arrival(self, vessel: VesselCall, scenario: Scenario) -> Triangle:
        """Return the arrival as the scenario spreads it: by hours, whatever the step."""
        hours = exact(self.step_hours)
        in_hours = Triangle(*(hours * steps for steps in triangle_of(vessel.arrival)))
        return Triangle(*(time / hours for time in scenario.fuzzify("arrivals", in_hours)))

    def _place_names(self) -> list[str]:
        """Name each quay and berth. A quay's only berth may bear the quay's name."""
        return [
            name
            for quay in self.quays
            for name in (quay.name, *(berth.name for berth in quay.berths))[
                len(quay.berths) == 1 and quay.berths[0].name == quay.name :
            ]
        ]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_distinct("quays and berths", self._place_names())
        require_distinct("vessels", (vessel.name for vessel in self.vessels))
        for place, quay in enumerate(self.quays):
            require_distinct(f"quays[{place}].cranes", (crane.name for crane in quay.cranes))
        places = dict.fromkeys(self._place_names())
        for number, vessel in enumerate(self.vessels):
            if fault := self._fault_of(vessel, places):
                raise ValueError(f'vessels[{number}] ("{vessel.name}"): {fault}')
        if excess := self._beyond_limits():
            raise ValueError(excess)
        if self.starts_at and not 1900 <= self.starts_at.year <= 8000:
            raise ValueError(f"starts_at: the year {self.starts_at.year} is not in 1900 … 8000.")
        return self

    def _fault_of(self, vessel: VesselCall, places: dict[str, None]) -> str | None:
        by_place = vessel.handling if isinstance(vessel.handling, dict) else {}
        for key, names in (("allowed", vessel.allowed or ()), ("handling", by_place)):
            for name in names:
                if name not in places:
                    return f"{key}: {unknown('quay or berth', name, places)}"
        quays = [quay.name for quay in self.quays]
        if vessel.preferred and vessel.preferred.quay not in quays:
            return f"preferred: {unknown('quay', vessel.preferred.quay, quays)}"
        has_rate = vessel.team_rates or vessel.moves_per_hour or self.moves_per_hour
        if vessel.moves is not None and not has_rate:
            return "has moves, so it or the instance needs moves_per_hour."
        for quay in (quay for quay in self.quays if not quay.berths and vessel.length is None):
            if quay.name in (vessel.allowed or quays) and quay.name in (by_place or quays):
                return f'needs a length, since it may lie at the continuous quay "{quay.name}".'
        return None

    def _beyond_limits(self) -> str | None:
        berths = sum(len(quay.berths) for quay in self.quays)
        if berths > limits.MAX_BERTHS:
            return f"quays: {berths} berths in all are above the limit of {limits.MAX_BERTHS}."
        for vessel in self.vessels:
            work = max(map(mode_of, vessel.work_times()))
            rate = 1 if vessel.moves is None else self.moves_a_step(vessel, vessel.min_cranes)
            if work / rate > limits.MAX_STAY:
                return (
                    f'vessel "{vessel.name}" may take {work / rate:,.0f} steps, and the limit is '
                    f"{limits.MAX_STAY:,}. Check its work, or use longer steps."
                )
            if mode_of(vessel.arrival) > 2 * limits.MAX_STEP:
                return f'vessel "{vessel.name}" arrives after step {2 * limits.MAX_STEP:,}.'
        return None
