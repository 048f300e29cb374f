"""One vessel's work list as a crane scheduling instance."""

from typing import Any

from pipeline.model.errors import InputError, notify
from pipeline.model.limits import MAX_CRANES, MAX_TASKS
from pipeline.model.options import option
from pipeline.model.wording import quoted
from pipeline.problems.qcsp.formats import layouts
from pipeline.problems.qcsp.formats.tasks import TaskRows, crane_rules, refuse_unread_work
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.headers import SECONDS_IN
from pipeline.toolkit.spreadsheets.names import Names, distinct_names
from pipeline.toolkit.spreadsheets.rows import SheetRow, places
from pipeline.toolkit.spreadsheets.settings import SheetSettings, read_settings
from pipeline.toolkit.spreadsheets.table import SheetTable

LAYOUT = layouts.WORK_LIST
MORE_LAYOUTS = (layouts.CRANES,)


def accepts(book: Book, table: SheetTable) -> bool:
    return table.layout is LAYOUT


def read(book: Book, table: SheetTable, name: str) -> QcspInstance:
    settings = read_settings(book)
    rows = table.filled_rows(MAX_TASKS)
    _require_one_vessel(table, rows)
    refuse_unread_work(table, book.faults)
    work = TaskRows(book, rows, settings)
    cranes = _cranes(book, settings, work)
    data = {
        "name": settings.name or name,
        "note": settings.note,
        **crane_rules(settings, work.unit),
        "cranes": cranes,
        **work.tasks(work.unit, Names("crane", (crane["name"] for crane in cranes))),
    }
    book.faults.raise_any()
    if work.unit in ("hours", "days", "seconds") and settings.travel_time is None:
        notify(
            f"{table.sheet.place}: times are in {work.unit}, and a crane takes a minute a bay. "
            f"For another speed, give {option('travel_time')} in {work.unit}."
        )
    data |= _clock(table, settings, work.unit)
    return validated(QcspInstance, data, book.place, places({"tasks": rows}))


def _clock(table: SheetTable, settings: SheetSettings, unit: str | None) -> dict[str, Any]:
    if settings.starts_at is None:
        return {}
    if unit not in SECONDS_IN and settings.unit_minutes is None:
        notify(f"{table.sheet.place}: durations name no unit, so clock times take them as minutes.")
    minutes = SECONDS_IN[unit] / 60 if unit in SECONDS_IN else settings.unit_minutes or 1
    return {"starts_at": settings.starts_at, "unit_minutes": minutes}


def _require_one_vessel(table: SheetTable, rows: list[SheetRow]) -> None:
    vessels = list(dict.fromkeys(row.shows("vessel") for row in rows if row.has("vessel")))
    if len(vessels) > 1:
        raise InputError(
            f"{table.sheet.place}: lists the work of {quoted(vessels)}, but a work list is for "
            "one vessel. Split it, or add a sheet of calls and run pipeline plan."
        )


def _cranes(book: Book, settings: SheetSettings, work: TaskRows) -> list[dict[str, Any]]:
    rows = book.named_rows(layouts.CRANES, MAX_CRANES) if book.options.cranes is None else []
    if rows:
        distinct_names(rows, "crane")
        return book.faults.each(rows, lambda row: _crane(row, work))
    settings.require(book, "work list", {"cranes": ("a count, or first bays such as 1,5,9", 2)})
    given = settings.cranes or ()
    if isinstance(given, int):
        bays = book.faults.each(work.rows, lambda row: work.position(row.whole("bay"))) or [0]
        least_spacing = crane_rules(settings)["safety_margin"] + 1
        spacing = max(least_spacing, (max(bays) - min(bays) + 1) // given)
        first_bays = [min(bays) + k * spacing for k in range(given)]
    else:
        first_bays = list(map(work.position, given))
    return [{"name": f"QC{k + 1}", "bay": bay} for k, bay in enumerate(first_bays)]


def _crane(row: SheetRow, work: TaskRows) -> dict[str, Any]:
    ready = row.amount("ready") if row.has("ready") else 0
    return {"name": row.text("crane"), "bay": work.position(row.whole("bay")), "ready": ready}
