"""The rows of a work list as tasks and their pairs."""

from typing import Any

from pipeline.formats.spreadsheets.headers import SECONDS_IN
from pipeline.formats.spreadsheets.names import Names, distinct_names
from pipeline.formats.spreadsheets.rows import SheetRow, has_both_ends, likely_column
from pipeline.formats.spreadsheets.table import read_each
from pipeline.model.errors import InputError
from pipeline.model.limits import MAX_PAIRS

_DURATIONS = ("duration", "low", "mode", "high")


def duration_unit(rows: list[SheetRow]) -> str | None:
    """The unit that the durations name. Where they name several, they are read as minutes."""
    first_with: dict[str | None, SheetRow] = {}

    def note_units(row: SheetRow) -> None:
        for column in filter(row.has, _DURATIONS):
            value, unit = row.quantity(column)
            if value:
                first_with.setdefault(unit, row)

    read_each(rows, note_units)
    if len(first_with) <= 1:
        return next(iter(first_with), None)
    if first_with.keys() <= SECONDS_IN.keys():
        return "minutes"
    unit = next(unit for unit in first_with if unit)
    raise InputError(
        f"{first_with[unit].place}: a duration is in {unit}, but others have no such unit. "
        'Name the unit in the header, as in "duration (min)".'
    )


def read_tasks(
    rows: list[SheetRow], unit: str | None, cranes: Names | None = None
) -> dict[str, Any]:
    """The keys ``tasks``, ``precedence`` and ``non_simultaneous``, with durations in a unit."""
    names = distinct_names(rows, "task")
    precedence: list[tuple[str, str]] = []
    apart: list[tuple[str, str]] = []

    def task(row: SheetRow) -> dict[str, Any]:
        name = row.text("task")
        precedence.extend((before, name) for before in names.several(row, "after"))
        precedence.extend((name, later) for later in names.several(row, "before"))
        apart.extend((other, name) for other in names.several(row, "not_with"))
        if max(len(precedence), len(apart)) > MAX_PAIRS:
            raise row.fault(f"there are more pairs than the limit of {MAX_PAIRS:,}.")
        pinned = row.has("only_crane")
        if pinned and cranes is None:
            raise row.fault("only_crane cannot be set here, because the plan chooses the cranes.")
        crane = cranes.one(row, "only_crane") if pinned and cranes else None
        duration = _duration(row, unit)
        return {"name": name, "bay": row.whole("bay"), "duration": duration, "crane": crane}

    tasks = read_each(rows, task)
    pairs = list(dict.fromkeys(precedence))  # The columns after and before may say the same.
    return {"tasks": tasks, "precedence": pairs, "non_simultaneous": apart}


def _duration(row: SheetRow, unit: str | None) -> float | dict[str, float]:
    def time(column: str) -> float:
        value, own = row.quantity(column)
        if own != unit and own in SECONDS_IN and unit in SECONDS_IN:
            return round(value * SECONDS_IN[own] / SECONDS_IN[unit], 9)
        return value

    likely = likely_column(row, "duration", "mode")
    if row.has("mode") and row.has("duration") and time("mode") != time("duration"):
        raise row.fault("duration and mode differ. Give one of them, or the same value in both.")
    if not has_both_ends(row, "low", "high"):
        return time(likely)
    return {"low": time("low"), "mode": time(likely), "high": time("high")}
