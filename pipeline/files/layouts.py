"""The tables that we know, and what to say of a file that holds none of them."""

import re
from collections.abc import Sequence

from pipeline.model.errors import InputError, NotAnInstance
from pipeline.model.options import option
from pipeline.model.wording import listed, quoted
from pipeline.problems import PROBLEMS, kinds
from pipeline.toolkit import parts
from pipeline.toolkit.spreadsheets.csv_text import any_table
from pipeline.toolkit.spreadsheets.headers import HEADER_WITHIN, Layout
from pipeline.toolkit.spreadsheets.sheets import Sheet, cell_text

_EDIFACT = re.compile(
    r"\A\s*UN[ABH].{0,2000}?\bUNH\W[^+]*\+([A-Z]{6})|\AUNH\W[^+]*\+([A-Z]{6})", re.S
)
_MESSAGES = {
    "BAPLIE": "a BAPLIE stowage plan, which tells where containers stand but not which are moved",
    "MOVINS": "a MOVINS stowage instruction",
    "COPRAR": "a COPRAR discharge or loading order",
}


# What marks a table as being about instances, such as a list of best-known values.
_RESULTS = Layout(
    "table of results",
    {"instance": "instance name", "best_known": "optimum,optimal,objective,makespan,solver,best"},
    needs=("instance best_known",),
)


def sheet_readers() -> list[parts.SheetsPart]:
    return list(parts.SHEETS.of_all(kinds().values()).values())


def list_layouts() -> list[Layout]:
    """Return the main table of each kind of instance."""
    return list(dict.fromkeys(reader.LAYOUT for reader in sheet_readers()))


def other_layouts() -> list[Layout]:
    """Return the tables that we recognise as being no instance."""
    return [*plan_layouts(), _RESULTS]


def plan_layouts() -> list[Layout]:
    return [part.LAYOUT for part in parts.PLAN_TABLE.of_all(PROBLEMS.values()).values()]


def unknown_table(place: str, sheets: Sequence[Sheet]) -> NotAnInstance:
    """Make the error that shows the header: the first of the fullest rows of text."""
    rows = (row for sheet in sheets for row in sheet.rows[:HEADER_WITHIN])
    texts = ([cell_text(c) for c in row if isinstance(c, str) and c.strip()] for row in rows)
    header = max(texts, key=len, default=[])
    lists = " nor ".join(
        f"a {layout.title} ({listed(layout.example.split(','), 10)})" for layout in list_layouts()
    )
    if len(header) < 2:
        cure = "For examples, run: pipeline instances template"
        return NotAnInstance(f"{place}: holds neither {lists}. {cure}")
    return NotAnInstance(
        f"{place}: is a table, but we know its headers as those of neither {lists}. They are "
        f"{quoted(text[:40] for text in header)}. Say which holds what with "
        f"{option('column', 'OURS=THEIRS')}, once for each, as in "
        f"{option('column', ['vessel=Navire', 'arrival=Heure prévue'])}."
    )


def not_read(text: str, place: str) -> NotAnInstance:
    """Make the error that says what a text is, and what we need in its place."""
    if found := _EDIFACT.search(text[:5000]):
        kind = found[1] or found[2]
        what = _MESSAGES.get(kind, f"an EDIFACT message ({kind})")
        work_list = (
            "We need a work list: a table with the columns bay and moves, read with "
            f"{option('bay_numbers', 'ship')}. A terminal system exports that as its crane split "
            "or bay summary."
        )
        cure = work_list if kind in _MESSAGES else "We need a table of calls, or of work."
        return NotAnInstance(f"{place}: is {what}. {cure}")
    try:
        if sheet := any_table(text, place):
            return unknown_table(place, [sheet])
    except InputError:
        pass  # Then it is no table either.
    headers = " or ".join(layout.example for layout in list_layouts())
    return NotAnInstance(
        f"{place}: is in no format that we read. A table needs a header such as {headers}. "
        "For examples, run: pipeline instances template"
    )
