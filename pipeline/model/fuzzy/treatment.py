"""Scenario, ranking and rounding together: the whole way from given times to solved ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from pipeline.model.errors import InputError
from pipeline.model.fuzzy.ranking import (
    DEFAULT_RANKING,
    DEFAULT_ROUNDING,
    ranking_index,
    rounding_rule,
)
from pipeline.model.fuzzy.scenarios import (
    CRISP,
    SCENARIOS,
    Quantity,
    Scenario,
    Vague,
    find_scenario,
)


@dataclass(frozen=True)
class Treatment:
    scenario: Scenario = CRISP
    ranking: str = DEFAULT_RANKING
    rounding: str = DEFAULT_ROUNDING

    def __post_init__(self) -> None:
        ranking_index(self.ranking)
        rounding_rule(self.rounding)

    @classmethod
    def named(
        cls,
        quantity: Vague,
        scenario: str | None = None,
        ranking: str | None = None,
        rounding: str | None = None,
    ) -> Self:
        """Make the treatment of an instance in which ``quantity`` is vague. None is the default."""
        found = find_scenario(scenario or CRISP.name)
        if not found.applies_to(quantity):
            fitting = ", ".join(name for name, s in SCENARIOS.items() if s.applies_to(quantity))
            raise InputError(
                f"scenario {found.name} does not apply to this instance, whose {quantity} are "
                f"vague. Choose from {fitting}."
            )
        return cls(found, ranking or DEFAULT_RANKING, rounding or DEFAULT_ROUNDING)

    def names(self) -> dict[str, str]:
        """Return the names that a plan's file says that it was made for."""
        return {"scenario": self.scenario.name, "ranking": self.ranking, "rounding": self.rounding}


class Treatments(NamedTuple):
    """For a terminal, which has both kinds of vague time."""

    arrivals: Treatment
    durations: Treatment

    @classmethod
    def named(
        cls, scenarios: Sequence[str] = (), ranking: str | None = None, rounding: str | None = None
    ) -> Self:
        """Treat each quantity as given, unless one of the scenarios applies to it."""
        found = [find_scenario(name) for name in dict.fromkeys(scenarios)]
        return cls(
            Treatment.named("arrivals", _scenario_for("arrivals", found).name, ranking),
            Treatment.named("durations", _scenario_for("durations", found).name, ranking, rounding),
        )

    def names(self) -> dict[str, str]:
        scenarios = dict.fromkeys(treatment.scenario.name for treatment in self)
        return self.durations.names() | {"scenario": ",".join(scenarios)}


def _scenario_for(quantity: Quantity, scenarios: Sequence[Scenario]) -> Scenario:
    spreading = [scenario for scenario in scenarios if getattr(scenario, quantity)]
    applying = spreading or [scenario for scenario in scenarios if scenario.applies_to(quantity)]
    if len(applying) > 1:
        names = " and ".join(scenario.name for scenario in applying)
        raise InputError(f"scenarios {names} each apply to {quantity}. Give only one of them.")
    return applying[0] if applying else SCENARIOS["as-given"]
