"""A plan as a table, in the user's names and times."""

import json
from collections.abc import Mapping
from typing import Any

from pipeline.formats.plan_dates import date_of
from pipeline.formats.tables.sheets import Grid, grid_of
from pipeline.problems import PROBLEMS
from pipeline.problems.base import Instance, Plan, whole_numbers
from pipeline.problems.tbap.instance import TbapInstance


def plan_sheets(
    plan: Plan, instance: Instance, extra: Mapping[str, Any], one_sheet: bool
) -> dict[str, Grid]:
    """The objective and the extra keys go on a second sheet, or else into further columns."""
    records = plan_records(plan, instance)
    about = {"objective": whole_numbers(plan.objective)} | {
        key: _as_cell(value) for key, value in extra.items()
    }
    if not records:
        return {"plan": [list(PROBLEMS[plan.problem].row_type.model_fields)]}
    if one_sheet:
        return {"plan": grid_of([record | about | record for record in records])}
    facts = [[key, value] for key, value in about.items() if value is not None]
    return {"plan": grid_of(records), "about": [["key", "value"], *facts]}


def plan_records(plan: Plan, instance: Instance) -> list[dict[str, Any]]:
    """One record a row. Berth plans show their cranes, and dates in place of steps."""
    records = [whole_numbers(row.model_dump()) for row in plan.rows]
    if isinstance(instance, TbapInstance):
        profiles = {vessel.name: vessel.profiles for vessel in instance.vessels}
        for record in records:
            own, chosen = profiles.get(record["vessel"], ()), record["profile"]
            if 0 <= chosen < len(own):
                record["cranes"] = " ".join(map(str, own[chosen].cranes))
            for key in ("start", "finish"):
                record[key] = date_of(instance, record[key]) or record[key]
    return records


def _as_cell(value: Any) -> Any:
    """Anything but a number or plain text is written as JSON."""
    if value is None or (isinstance(value, int | float) and not isinstance(value, bool)):
        return value
    if isinstance(value, str) and value.strip() and from_cell(value) == value:
        return value
    return json.dumps(value, ensure_ascii=False, default=str)


def from_cell(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text.strip()
