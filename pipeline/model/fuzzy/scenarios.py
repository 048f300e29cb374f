"""Scenarios: how crisp arrivals and durations are made fuzzy."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from pipeline.model.errors import InputError
from pipeline.model.fuzzy.numbers import Triangle, exact
from pipeline.model.hashing import hashed_fields, json_cell
from pipeline.model.wording import unknown

Quantity = Literal["arrivals", "durations"]
Vague = Quantity | Literal["arrivals and durations"]  # What a problem's scenarios can spread.


@dataclass(frozen=True)
class Spread:
    """How far the ends lie from the mode: in the instance's own units, or in percent of it."""

    low: float
    high: float
    percent: bool = False

    def __post_init__(self) -> None:
        if not (math.isfinite(self.low) and math.isfinite(self.high)):
            raise InputError("low and high must be finite numbers.")
        if not self.low <= 0 <= self.high:
            raise InputError(
                f"low is {self.low:g} and high is {self.high:g}, but they are distances from the "
                "mode: low must be at most 0 and high at least 0."
            )
        if self.percent and self.low < -100:
            raise InputError(f"low is {self.low:g}%, which would make times negative.")

    def around(self, mode: Fraction) -> Triangle:
        unit = mode / 100 if self.percent else Fraction(1)
        return Triangle(mode + unit * exact(self.low), mode, mode + unit * exact(self.high))


@dataclass(frozen=True)
class Scenario:
    """With no spread at all, a scenario applies to every problem."""

    name: str
    arrivals: Spread | None = None
    durations: Spread | None = None
    as_given: bool = False

    def applies_to(self, vague: Vague) -> bool:
        spreads_nothing = self.arrivals is None and self.durations is None
        return spreads_nothing or any(getattr(self, one) for one in vague.split(" and "))

    def fuzzify(self, quantity: Quantity, given: Triangle) -> Triangle:
        if self.as_given:
            return given
        spread: Spread | None = getattr(self, quantity)
        if spread is None:
            return Triangle(given.mode, given.mode, given.mode)
        number = spread.around(given.mode)
        if quantity == "durations":
            return number._replace(low=max(number.low, Fraction(0)))
        return number


CRISP = Scenario("crisp")

SCENARIOS = {
    scenario.name: scenario
    for scenario in (
        CRISP,
        Scenario("as-given", as_given=True),
        Scenario("S-I", arrivals=Spread(-1, 4)),
        Scenario("S-II", arrivals=Spread(-2, 8)),
        Scenario("S-III", durations=Spread(-25, 10, percent=True)),
        Scenario("S-IV", durations=Spread(-10, 25, percent=True)),
        Scenario("S-V", durations=Spread(-10, 50, percent=True)),
    )
}


def find_scenario(name: str, defined: Mapping[str, Scenario] | None = None) -> Scenario:
    """Find a built-in scenario, or one of those that a workflow defines."""
    known = {**SCENARIOS, **(defined or {})}
    if name not in known:
        raise InputError(unknown("scenario", name, known))
    return known[name]


def scenario_definition(scenario: Scenario) -> str:
    """Write all but the name as JSON, so that a stored row can outlive its workflow."""
    parts = {
        key: hashed_fields(part, ("low", "high", "percent")) if isinstance(part, Spread) else part
        for key, part in hashed_fields(scenario).items()
        if key != "name"
    }
    return json_cell(parts)


def scenario_from(name: str, definition: str) -> Scenario:
    """Read what ``scenario_definition`` wrote."""
    parts = json.loads(definition)
    spreads = {key: Spread(**part) for key, part in parts.items() if isinstance(part, dict)}
    return Scenario(name, **(parts | spreads))
