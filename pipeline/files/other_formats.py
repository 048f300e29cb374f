"""Says what a text is that we cannot read, and what we need in its place."""

import re

from pipeline.files.books import list_layouts, unknown_table
from pipeline.model.errors import InputError, NotAnInstance
from pipeline.toolkit.spreadsheets.csv_text import any_table

_EDIFACT = re.compile(
    r"\A\s*UN[ABH].{0,2000}?\bUNH\W[^+]*\+([A-Z]{6})|\AUNH\W[^+]*\+([A-Z]{6})", re.S
)
_WORK_LIST = (
    "We need a work list: a table with the columns bay and moves, read with --bay-numbers ship. "
    "A terminal system exports that as its crane split or bay summary."
)
_MESSAGES = {
    "BAPLIE": "a BAPLIE stowage plan, which tells where containers stand but not which are moved",
    "MOVINS": "a MOVINS stowage instruction",
    "COPRAR": "a COPRAR discharge or loading order",
}


def not_read(text: str, place: str) -> NotAnInstance:
    if found := _EDIFACT.search(text[:5000]):
        kind = found[1] or found[2]
        what = _MESSAGES.get(kind, f"an EDIFACT message ({kind})")
        cure = _WORK_LIST if kind in _MESSAGES else "We need a table of calls, or of work."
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
