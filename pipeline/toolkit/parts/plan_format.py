"""How a problem's plans are written, where that is more than the fields of their rows."""

from collections.abc import Mapping
from typing import Any

from pipeline.model.hashing import whole_numbers
from pipeline.model.plan import Plan
from pipeline.toolkit.tables.model import figure

TableRows = list[dict[str, Any]]


class PlanFormat:
    """These defaults serve any problem. ``instance`` is always the ranked one."""

    locked_sheets: tuple[str, ...] = ()  # They follow from the plan, and an edit there is not read.

    def table_rows(self, plan: Any, instance: Any) -> TableRows:
        """The plan as people read it, on the screen or in a spreadsheet."""
        return [whole_numbers(row.model_dump()) for row in plan.rows]

    def more_sheets(self, plan: Any, instance: Any) -> dict[str, TableRows]:
        return {}

    def decision_text(self, instance: Any, key: str, value: Any) -> str:
        """One field of a row, for a sentence that says what moved."""
        return figure(value)

    def change_text(self, instance: Any, change: Mapping[str, tuple[Any, Any]]) -> str:
        """What moved in one row, from its decisions that differ, each old and new."""
        olds = ((key, self.decision_text(instance, key, old)) for key, (old, _) in change.items())
        return ", ".join(f"{key} was {old}" for key, old in olds)

    def as_edited(self, plan: Any, instance: Any, is_as_stated: bool, place: str) -> Plan:
        """Settle a table's cells that disagree, knowing whether its objective still holds."""
        return plan

    def to_data(self, plan: Any, instance: Any) -> dict[str, Any]:
        """The plan as its JSON file holds it."""
        return plan.to_data()

    def as_read(self, plan: Any, data: dict[str, Any], instance: Any, place: str) -> Plan:
        """The plan that was validated from ``data``, amended by what else that holds."""
        return plan
