"""Scenario, ranking and rounding together: the whole way from given times to solved ones."""

from dataclasses import dataclass

from pipeline.fuzzy.ranking import DEFAULT_RANKING, ranking_index
from pipeline.fuzzy.rounding import DEFAULT_ROUNDING, rounding_rule
from pipeline.fuzzy.scenarios import CRISP, Scenario


@dataclass(frozen=True)
class Treatment:
    scenario: Scenario = CRISP
    ranking: str = DEFAULT_RANKING
    rounding: str = DEFAULT_ROUNDING

    def __post_init__(self) -> None:
        ranking_index(self.ranking)
        rounding_rule(self.rounding)
