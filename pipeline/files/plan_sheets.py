"""A plan as a table, in the user's names and times."""

import json
from collections.abc import Mapping
from typing import Any

from pipeline.files.kinds import kinds
from pipeline.model.hashing import whole_numbers
from pipeline.model.instance import Document
from pipeline.model.plan import Plan
from pipeline.toolkit import parts
from pipeline.toolkit.parts.plan_format import PlanFormat, TableRows
from pipeline.toolkit.spreadsheets.sheets import Grid, grid_of


def plan_format(instance: Document) -> PlanFormat:
    own = parts.PLANS.of(kinds()[instance.problem])
    return own.FORMAT if own else PlanFormat()


def plan_rows(plan: Plan, instance: Document) -> TableRows:
    return plan_format(instance).table_rows(plan, instance)


def plan_sheets(
    plan: Plan,
    instance: Document,
    extra: Mapping[str, Any],
    one_sheet: bool,
    rows: TableRows | None = None,
) -> dict[str, Grid]:
    """The objective and the extra keys go on a sheet of their own, or else into further columns."""
    rows = rows or plan_rows(plan, instance)
    about = {"objective": whole_numbers(plan.objective)} | {
        key: _as_cell(value) for key, value in extra.items()
    }
    if one_sheet:
        return {"plan": grid_of([row | about | row for row in rows])}
    tables = {"plan": rows, **plan_format(instance).more_sheets(plan, instance)}
    sheets = {name: grid_of(records) for name, records in tables.items()}
    facts = [[key, value] for key, value in about.items() if value is not None]
    return sheets | {"about": [["key", "value"], *facts]}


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
