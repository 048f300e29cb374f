"""The ``settings`` sheet, which lets a workbook carry its own options."""

from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, Any

from pydantic import Field

from pipeline.model.fields import Amount, Count, Name, Time
from pipeline.model.limits import MAX_HORIZON
from pipeline.model.options import option
from pipeline.model.wording import unknown
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.headers import Layout, key
from pipeline.toolkit.spreadsheets.rows import SheetRow

SETTINGS = Layout(
    "table of settings",
    {"setting": "settings,option,parameter,key,name", "value": "values"},
    needs=("setting", "value"),
    sheet_names="settings,options,parameters,about",
    texts="value",
)

_SPELLING = {"date_order", "decimal", "year"}
_TEXTS = {"name", "note", "cranes", "berths", "quay", "problem", "bay_numbers", *_SPELLING}
_TEXTS |= {"eta_range", "rate_range"}
_ONLY_OPTIONS = {"encoding", "sheet", "pairs_from", "column", "table", "ignore"}


class SheetSettings(ReadOptions):
    """The reading options, and what only a workbook can say."""

    name: Name | None = None
    note: str | None = None
    horizon: Annotated[Count, Field(ge=1, le=MAX_HORIZON)] | None = None
    unit_minutes: Annotated[Time, Field(gt=0)] | None = None
    work_hour: Amount | None = None
    berth_hour: Amount | None = None
    crane_hour: Amount | None = None
    crowding: Annotated[Amount, Field(le=1)] | None = None
    gang_price: Annotated[Amount, Field(le=1e6)] | None = None

    def given(self, fields: Iterable[str]) -> dict[str, Any]:
        return self.model_dump(include=set(fields), exclude_none=True)

    def require(self, book: Book, what: str, needs: dict[str, tuple[str, object]]) -> None:
        """Record a fault for the options that are needed and absent. Each has hint and example."""
        if lacking := {f: need for f, need in needs.items() if getattr(self, f) is None}:
            hints = ", ".join(f"{option(field)} ({hint})" for field, (hint, _) in lacking.items())
            cures = {field: example for field, (_, example) in lacking.items()}
            book.faults.add(f"{book.place}: a {what} also needs {hints}.", example=True, **cures)


def read_settings(book: Book) -> SheetSettings:
    """Return the sheet's settings, overridden by the options given."""
    fields = {
        key(field): field for field in SheetSettings.model_fields if field not in _ONLY_OPTIONS
    }
    table = book.named_table(SETTINGS)
    rows: dict[str, SheetRow] = {}
    for row in table.rows(100) if table else []:
        field = fields.get(key(row.text("setting")))
        if field is None:
            raise row.fault(unknown("setting", row.text("setting"), fields.values()))
        if rows.setdefault(field, row) is not row:
            raise row.fault(f"{field} is set in row {rows[field].number} too. Keep one.")

    def some(chosen: set[str]) -> SheetSettings:
        given = {f: _value(f, row) for f, row in rows.items() if f in chosen and row.shows("value")}
        found = validated(
            SheetSettings, given, book.place, lambda at: f"{rows[str(at[0])].place}: {at[0]}"
        )
        return found.overridden_by(book.options)

    book.spelling.options = some(_SPELLING)
    book.spelling.options = settings = some(set(rows))
    return settings


def _value(field: str, row: SheetRow) -> Any:
    if field == "note":
        return str(row.cells["value"])
    if field in _TEXTS:
        return row.text("value")
    if field != "starts_at":
        return row.amount("value")
    moment = row.moment("value")
    if not isinstance(moment, datetime):
        raise row.fault("starts_at must be a date and time such as 2027-01-18 06:00.")
    return moment.replace(tzinfo=None)
