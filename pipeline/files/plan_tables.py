"""A plan in CSV or XLSX: written for people, and read back after they have edited it."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeline.files.layouts import plan_layouts
from pipeline.files.plan_rows import plan_format, plan_rows
from pipeline.model.errors import InputError, notify
from pipeline.model.hashing import whole_numbers
from pipeline.model.instance import Document, Instance
from pipeline.model.limits import MAX_TASKS
from pipeline.model.plan import Plan
from pipeline.model.wording import quoted
from pipeline.problems import PROBLEMS
from pipeline.toolkit import parts
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.parts.plan_format import TableRows
from pipeline.toolkit.parts.plan_table import StaleCells
from pipeline.toolkit.spreadsheets.book import Book, write_tables
from pipeline.toolkit.spreadsheets.headers import words
from pipeline.toolkit.spreadsheets.numbers import possible_numbers
from pipeline.toolkit.spreadsheets.rows import places
from pipeline.toolkit.spreadsheets.settings import SETTINGS
from pipeline.toolkit.spreadsheets.sheets import CellValue, Grid, Sheet, cell_text, grid_of
from pipeline.toolkit.spreadsheets.table import SheetTable, read_each

_MOST_ROWS = 2 * MAX_TASKS  # A repeated row is for the checker to name.


def plan_in_sheets(
    place: str, sheets: list[Sheet], options: ReadOptions, instance: Instance
) -> Plan:
    """Read the planner's decisions, and work out anew the cells that no longer follow from them."""
    problem = PROBLEMS[instance.problem]
    reader = parts.PLAN_TABLE.required(problem)
    book, layout = _plan_book(place, sheets, options), reader.LAYOUT
    table = book.main_table([layout])
    if table is None:
        if other := book.main_table(plan_layouts()):
            what = f"is a {other.layout.title}, but the instance needs a {layout.title}"
            raise InputError(f"{book.place}: {what}.")
        tables = book.tables([layout])
        if not tables:
            raise InputError(f"{book.place}: has no visible sheet.")
        table = max(tables, key=lambda found: len(found.headings))
    rows = table.rows(_MOST_ROWS)
    stale = StaleCells(problem.row_key)
    data = {problem.rows_key: read_each(rows, reader.row_reader(book, instance, stale))}
    plan = validated(problem.plan_type, data, book.place, places({problem.rows_key: rows}))
    for column, names in stale.names_by_column.items():
        notify(
            f"{book.place}: {column} no longer fits the rest of the row for {quoted(names)}, "
            "and was worked out anew."
        )
    facts = _facts(book, table)
    stated = facts.get("objective")
    is_as_stated = stated is not None and _agrees(stated, problem.check(instance, plan).objective)
    plan = plan_format(instance).as_edited(plan, instance, is_as_stated, book.place)
    # What has happened changes the objective, so that of a plan with a now is not compared here.
    return plan if "now" in facts else _with_objective(plan, instance, stated, book.place)


def _plan_book(place: str, sheets: list[Sheet], options: ReadOptions) -> Book:
    """Leave out the options that are meant for the instance, as one set of them serves both."""
    book = Book(place, sheets, options)
    unset: dict[str, None] = dict.fromkeys(("column", "table", "ignore"))
    if all(sheet.name != book.options.sheet for sheet in book.sheets):
        unset["sheet"] = None
    if any(sheet.separator == "," for sheet in book.sheets):
        unset["decimal"] = None
    return Book(book.place, book.sheets, book.options.model_copy(update=unset))


def _with_objective(plan: Plan, instance: Instance, stated: CellValue | None, place: str) -> Plan:
    if stated is None:
        return plan
    verdict = PROBLEMS[instance.problem].check(instance, plan)
    if (true := verdict.objective) is None:
        return plan
    if _agrees(stated, true):
        return plan.model_copy(update={"objective": true})
    if verdict.valid:  # An invalid plan's objective means nothing.
        notify(f"{place}: the objective is now {true:.10g}, not {cell_text(stated)} as it says.")
    return plan


def _agrees(stated: CellValue, true: float | None) -> bool:
    values = possible_numbers(cell_text(stated))
    return true is not None and any(abs(v - true) <= max(1e-4, 1e-9 * abs(true)) for v in values)


def facts_in_sheets(place: str, sheets: list[Sheet], options: ReadOptions) -> dict[str, Any]:
    """Read what the tables say beside the plan."""
    book = _plan_book(place, sheets, options)
    table = book.main_table(plan_layouts())
    return {
        key: _from_cell(cell) if isinstance(cell, str) else whole_numbers(cell)
        for key, cell in (_facts(book, table) if table else {}).items()
    }


def _facts(book: Book, table: SheetTable) -> dict[str, CellValue]:
    """Gather the first value in each further column, and the rows of the sheet ``about``."""
    facts: list[tuple[str, CellValue]] = []
    header, body = table.header, [table.sheet.rows[r.number - 1] for r in table.rows(_MOST_ROWS)]
    for at in table.unread_positions:
        filled = (cells[at] for cells in body if at < len(cells) and cell_text(cells[at]))
        facts.append((header[at], next(filled, "")))
    about = book.named_table(SETTINGS)
    if about and not about.missing:
        facts += [(row.shows("setting"), row.cells["value"]) for row in about.rows(1000)]
    return {"_".join(words(key)): cell for key, cell in facts if cell != ""}


def write_plan_tables(
    plan: Plan, instance: Document, path: Path, facts: Mapping[str, Any], rows: TableRows | None
) -> None:
    sheets = plan_sheets(plan, instance, facts, path.suffix.lower() == ".csv", rows)
    write_tables(path, sheets, plan_format(instance).locked_sheets)


def plan_sheets(
    plan: Plan,
    instance: Document,
    facts: Mapping[str, Any],
    one_sheet: bool,
    rows: TableRows | None = None,
) -> dict[str, Grid]:
    """Put the objective and the facts on a sheet of their own, or else into further columns."""
    rows = rows or plan_rows(plan, instance)
    about = {"objective": whole_numbers(plan.objective)} | {
        key: _as_cell(value) for key, value in facts.items()
    }
    if one_sheet:
        return {"plan": grid_of([row | about | row for row in rows])}
    tables = {"plan": rows, **plan_format(instance).more_sheets(plan, instance)}
    sheets = {name: grid_of(records) for name, records in tables.items()}
    filled = [[key, value] for key, value in about.items() if value is not None]
    return sheets | {"about": [["key", "value"], *filled]}


def _as_cell(value: Any) -> Any:
    """Write anything but a number or plain text as JSON."""
    if value is None or (isinstance(value, int | float) and not isinstance(value, bool)):
        return value
    if isinstance(value, str) and value.strip() and _from_cell(value) == value:
        return value
    return json.dumps(value, ensure_ascii=False, default=str)


def _from_cell(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text.strip()
