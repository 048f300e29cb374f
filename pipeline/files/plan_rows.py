"""A plan as rows for people, in the user's names and times."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from pipeline.model.dates import date_text
from pipeline.model.hashing import whole_numbers
from pipeline.model.instance import Document
from pipeline.model.plan import Plan
from pipeline.problems import kinds
from pipeline.toolkit import parts
from pipeline.toolkit.parts.plan_format import PlanFormat, TableRows
from pipeline.toolkit.tables import Column, Table

_TITLES = {"arrival": "ETA", "due": "ETD", "wait_hours": "wait h", "late_hours": "late h"}


def plan_format(instance: Document) -> PlanFormat:
    own = parts.PLANS.of(kinds()[instance.problem])
    return own.FORMAT if own else PlanFormat()


def plan_rows(plan: Plan, instance: Document) -> TableRows:
    return plan_format(instance).table_rows(plan, instance)


def table_for_people(
    rows: Sequence[Mapping[str, Any]], title: str = "", brief: bool = True
) -> Table:
    """Make a table of such rows. ``brief`` leaves out the name of the only quay."""

    def plain(value: Any) -> Any:
        return date_text(value) if isinstance(value, datetime) else whole_numbers(value)

    shown = [{key: plain(value) for key, value in row.items()} for row in rows]
    keys = dict.fromkeys(key for row in rows for key in row)
    if brief and len({row.get("quay") for row in rows}) == 1:
        keys.pop("quay", None)
    return Table([Column(key, _TITLES.get(key, "")) for key in keys], shown, title)
