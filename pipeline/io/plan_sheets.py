"""A plan as a table, in the user's names and times."""

import json
from collections.abc import Mapping
from typing import Any

from pipeline.formats.spreadsheets.sheets import Grid, grid_of
from pipeline.model.hashing import whole_numbers
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.problems.tbap.formats.plan_dates import date_of
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.terminal.instance import Terminal
from pipeline.terminal.plan import TerminalPlan


def plan_sheets(
    plan: Plan, instance: Instance | Terminal, extra: Mapping[str, Any], one_sheet: bool
) -> dict[str, Grid]:
    """The objective and the extra keys go on a sheet of their own, or else into further columns."""
    rows = plan_rows(plan, instance)
    about = {"objective": whole_numbers(plan.objective)} | {
        key: _as_cell(value) for key, value in extra.items()
    }
    if one_sheet:
        return {"plan": grid_of([row | about | row for row in rows])}
    sheets = {"plan": grid_of(rows)}
    if isinstance(plan, TerminalPlan):
        tasks = (
            {"vessel": visit.vessel, **task.model_dump()}
            for visit in plan.vessels
            for task in visit.tasks
        )
        sheets["tasks"] = grid_of([_dated(whole_numbers(task), instance) for task in tasks])
    facts = [[key, value] for key, value in about.items() if value is not None]
    return sheets | {"about": [["key", "value"], *facts]}


def plan_rows(plan: Plan, instance: Instance | Terminal) -> list[dict[str, Any]]:
    """A row for each task or vessel. Vessels show their cranes, and datetimes in place of steps."""
    rows = [whole_numbers(row.model_dump(exclude={"tasks"})) for row in plan.rows]
    vessels = instance.vessels if isinstance(instance, TbapInstance) else ()
    profiles = {vessel.name: vessel.profiles for vessel in vessels}
    for row in rows:
        own = profiles.get(row.get("vessel"), ())
        cranes = own[row["profile"]].cranes if row.get("profile") in range(len(own)) else ()
        if cranes := row.get("cranes", cranes):
            row["cranes"] = " ".join(map(str, cranes))
    return [_dated(row, instance) for row in rows]


def _dated(row: dict[str, Any], instance: Instance | Terminal) -> dict[str, Any]:
    return row | {key: date_of(instance, row[key]) or row[key] for key in ("start", "finish")}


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
