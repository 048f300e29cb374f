"""A treatment as columns of a row, so that a scenario outlives the workflow that defined it."""

from collections.abc import Mapping
from typing import Any

from pipeline.model.fuzzy.scenarios import scenario_definition, scenario_from
from pipeline.model.fuzzy.treatment import Treatment


def treatment_columns(treatment: Treatment) -> dict[str, str]:
    return {
        "scenario": treatment.scenario.name,
        "scenario_definition": scenario_definition(treatment.scenario),
        "ranking": treatment.ranking,
        "rounding": treatment.rounding,
    }


def treatment_from(row: Mapping[str, Any]) -> Treatment:
    scenario = scenario_from(row["scenario"], row["scenario_definition"])
    return Treatment(scenario, row["ranking"], row["rounding"])
