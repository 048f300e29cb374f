"""A planner's call list, and the sheets beside it, as a week at a real quay."""

from collections.abc import Collection
from typing import Any

from pipeline.problems.bap.formats.sheets import layouts
from pipeline.problems.bap.formats.sheets.cranes import listed_cranes
from pipeline.problems.bap.formats.sheets.idle_limits import (
    mention_idle_limits,
    refuse_unread_counterparts,
)
from pipeline.problems.bap.formats.sheets.maintenance import add_maintenance
from pipeline.problems.bap.formats.sheets.other_sheets import refuse_unread_limits
from pipeline.problems.bap.formats.sheets.quays import listed_quays
from pipeline.problems.bap.formats.sheets.rules import week_rules
from pipeline.problems.bap.formats.sheets.tides import add_tides
from pipeline.problems.bap.formats.sheets.vessels import VesselRows
from pipeline.problems.bap.instance import BapInstance
from pipeline.toolkit.call_lists.call_list import CallList, gives_latest_starts, holds_calls
from pipeline.toolkit.call_lists.layout import CALL_LIST
from pipeline.toolkit.call_lists.unread import refuse_limits, refuse_lone_times, refuse_more_moves
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.rows import places
from pipeline.toolkit.spreadsheets.settings import read_settings
from pipeline.toolkit.spreadsheets.table import SheetTable

LAYOUT = CALL_LIST
MORE_LAYOUTS = (
    layouts.PLACES,
    layouts.QUAY_CRANES,
    layouts.TIDE_WINDOWS,
    layouts.TIDE_HEIGHTS,
    layouts.MAINTENANCE,
)


def accepts(book: Book, table: SheetTable) -> bool:
    """Take a call list, unless it gives latest starts and so is by default a tactical week."""
    if not holds_calls(table):
        return False
    stated = read_settings(book).problem
    return stated == "bap" if stated else not gives_latest_starts(book, table)


def read(book: Book, table: SheetTable, name: str) -> BapInstance:
    calls = CallList(book, table)
    data = week_data(calls, name)
    return validated(BapInstance, data, book.place, places({"vessels": calls.rows}))


def week_data(calls: CallList, name: str, with_work_lists: Collection[str] = ()) -> dict[str, Any]:
    """Return the instance's data. Of the work of vessels with work lists, only cranes are read."""
    book, table, faults = calls.book, calls.table, calls.faults
    refuse_lone_times(table, faults)
    has_unread_moves = refuse_more_moves(table, faults)
    refuse_limits(table, faults)
    quays = listed_quays(calls)
    refuse_unread_counterparts(calls, quays)
    rows = VesselRows(calls, quays, has_unread_moves, with_work_lists)
    cranes = listed_cranes(calls, quays, rows.most_cranes_needed())
    rules = week_rules(calls, quays, rows.with_moves, rows.gives_work)
    vessels = rows.read(rules.data["setup"])
    add_tides(calls, vessels)
    add_maintenance(calls, quays, cranes)
    refuse_unread_limits(book)
    faults.raise_any()
    rows.mention_choices()
    mention_idle_limits(calls, quays)
    rules.mention()
    return {
        "name": calls.settings.name or name,
        "note": calls.settings.note,
        **rules.data,
        "quays": [quay.data(cranes) for quay in quays],
        "vessels": vessels,
    }
