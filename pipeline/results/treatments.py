"""A treatment as columns of a row, so that a scenario outlives the workflow that defined it."""

import json
from collections.abc import Mapping
from typing import Any

from pipeline.model.fuzzy.scenarios import Scenario, Spread
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.hashing import hashed_fields, whole_numbers


def json_cell(data: Any) -> str:
    """JSON in which equal data give equal text. What JSON cannot hold is named by its type."""
    return json.dumps(
        whole_numbers(data),
        sort_keys=True,
        ensure_ascii=False,
        default=lambda value: f"<{type(value).__name__}>",
    )


def scenario_definition(scenario: Scenario) -> str:
    parts = {
        key: hashed_fields(part, ("low", "high", "percent")) if isinstance(part, Spread) else part
        for key, part in hashed_fields(scenario).items()
        if key != "name"
    }
    return json_cell(parts)


def scenario_from(name: str, definition: str) -> Scenario:
    parts = json.loads(definition)
    spreads = {key: Spread(**part) for key, part in parts.items() if isinstance(part, dict)}
    return Scenario(name, **(parts | spreads))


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
