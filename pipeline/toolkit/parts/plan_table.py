"""What the readers of plan tables share.

Some columns are the planner's decisions, and the others follow from them. After an edit those
may have gone stale. They are then set aside with a notice, and are not held against the plan.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from pipeline.model.errors import InputError
from pipeline.toolkit.spreadsheets.rows import SheetRow

RowReader = Callable[[SheetRow], Any]  # Gives a row of the plan, or its data.


class StaleCells:
    def __init__(self, name_column: str) -> None:
        self._name_column = name_column
        self.names_by_column: dict[str, list[str]] = defaultdict(list)

    def unless_stale(self, row: SheetRow, column: str, due: Any, read: Callable[[], Any]) -> Any:
        """Return ``due`` if a derived cell holds it. Otherwise note the cell, and return None."""
        if not row.has(column) or due is None:
            return None
        with suppress(InputError):
            found = read()
            if found == due or (not isinstance(due, tuple) and abs(found - due) < 1e-4):
                return due
        self.names_by_column[column].append(row.shows(self._name_column))
        return None
