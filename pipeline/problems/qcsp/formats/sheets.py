"""One vessel's work list as a crane scheduling instance."""

from typing import Any

from pipeline.formats.spreadsheets.book import Book
from pipeline.formats.spreadsheets.names import Names, distinct_names
from pipeline.formats.spreadsheets.rows import SheetRow, places
from pipeline.formats.spreadsheets.settings import SheetSettings, read_settings
from pipeline.formats.spreadsheets.table import SheetTable, read_each
from pipeline.formats.validation import validated
from pipeline.model.errors import InputError, notify
from pipeline.model.limits import MAX_CRANES, MAX_TASKS
from pipeline.model.wording import quoted
from pipeline.problems.qcsp.formats import layouts
from pipeline.problems.qcsp.formats.tasks import duration_unit, read_tasks
from pipeline.problems.qcsp.instance import QcspInstance

LAYOUT = layouts.WORK_LIST
_DEFAULT_RULES = {"travel_time": 1, "safety_margin": 1}


def accepts(book: Book, table: SheetTable) -> bool:
    return table.layout is LAYOUT


def crane_rules(settings: SheetSettings) -> dict[str, Any]:
    return _DEFAULT_RULES | settings.given(_DEFAULT_RULES)


def read(book: Book, table: SheetTable, name: str) -> QcspInstance:
    settings = read_settings(book)
    rows = table.filled_rows(MAX_TASKS)
    _require_one_vessel(table, rows)
    unit = duration_unit(rows)
    if unit in ("hours", "days") and settings.travel_time is None:
        notify(
            f"{table.sheet.place}: durations are in {unit}, so the default travel time is one "
            f"{unit[:-1]} a bay. Give --travel-time in {unit}."
        )
    cranes = _cranes(book, settings, read_each(rows, lambda row: row.whole("bay")))
    data = {
        "name": settings.name or name,
        "note": settings.note,
        **crane_rules(settings),
        "cranes": cranes,
        **read_tasks(rows, unit, Names("crane", (crane["name"] for crane in cranes))),
    }
    return validated(QcspInstance, data, book.place, places({"tasks": rows}))


def _require_one_vessel(table: SheetTable, rows: list[SheetRow]) -> None:
    vessels = list(dict.fromkeys(row.shows("vessel") for row in rows if row.has("vessel")))
    if len(vessels) > 1:
        raise InputError(
            f"{table.sheet.place}: lists the work of {quoted(vessels)}, but a work list is for "
            "one vessel. Split it, or add a sheet of calls and run pipeline plan."
        )


def _cranes(book: Book, settings: SheetSettings, bays: list[int]) -> list[dict[str, Any]]:
    rows = book.named_rows(layouts.CRANES, MAX_CRANES) if book.options.cranes is None else []
    if rows:
        distinct_names(rows, "crane")
        return read_each(rows, _crane)
    settings.require(book.place, "work list", {"cranes": "a count, or first bays such as 1,5,9"})
    first_bays = settings.cranes or ()
    if isinstance(first_bays, int):
        least_spacing = crane_rules(settings)["safety_margin"] + 1
        spacing = max(least_spacing, (max(bays) - min(bays) + 1) // first_bays)
        first_bays = tuple(min(bays) + k * spacing for k in range(first_bays))
    return [{"name": f"QC{k + 1}", "bay": bay} for k, bay in enumerate(first_bays)]


def _crane(row: SheetRow) -> dict[str, Any]:
    ready = row.amount("ready") if row.has("ready") else 0
    return {"name": row.text("crane"), "bay": row.whole("bay"), "ready": ready}
