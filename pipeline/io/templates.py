"""Filled-in examples of each spreadsheet. Their vessels and figures are synthetic."""

from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.formats.documents import write_document
from pipeline.formats.options import ReadOptions, flag
from pipeline.formats.spreadsheets.book import Book, write_tables
from pipeline.formats.spreadsheets.sheets import Grid, Sheet
from pipeline.io.books import read_book
from pipeline.io.sources import DOCUMENT_SUFFIXES
from pipeline.model.errors import InputError

_NOTE = "Synthetic: an example, not measured at a terminal."


class _Template(NamedTuple):
    sheets: dict[str, Grid]
    settings: dict[str, Any]
    command: str


def _january(day: int, hour: int) -> datetime:
    return datetime(2027, 1, day, hour)


def _work(vessel: str | None, bays: dict[int, tuple[int, int]]) -> list[list[Any]]:
    """In each bay, the deck is cleared before the hold."""
    rows: list[list[Any]] = []
    for bay, (deck, hold) in bays.items():
        for task, minutes, after in (("Deck", deck, None), ("Hold", hold, f"Deck {bay}")):
            low, high = minutes * 9 // 10, minutes * 13 // 10
            rows.append([vessel, f"{task} {bay}", bay, low, minutes, high, after])
    return rows


_WORK_HEADER = ["vessel", "task", "bay", "low", "duration", "high", "after"]
_AURORA = {1: (120, 90), 3: (60, 150), 4: (80, 110), 7: (140, 70), 9: (50, 130), 12: (100, 160)}
_BOREALIS = {2: (70, 120), 5: (90, 60), 8: (110, 140)}
_CORMORANT = {1: (60, 100), 4: (130, 80), 6: (40, 90), 10: (120, 120)}

_CALLS: list[list[Any]] = [
    [
        "vessel",
        "earliest",
        "arrival",
        "latest",
        "latest_start",
        "min_cranes",
        "max_cranes",
        "moves",
    ],
    ["Aurora", None, _january(18, 6), None, _january(18, 18), 2, 4, 1400],
    ["Borealis", _january(18, 8), _january(18, 10), _january(18, 16), _january(19, 8), 1, 2, 450],
    ["Cormorant", None, _january(18, 14), None, _january(19, 14), 2, 3, 900],
    ["Dunlin", _january(19, 2), _january(19, 4), _january(19, 12), _january(20, 2), 3, 5, 2100],
    ["Eider", None, _january(19, 16), None, _january(20, 14), 1, 2, 380],
    ["Fulmar", None, _january(20, 6), None, _january(21, 2), 2, 4, 1250],
]
_BERTHS: Grid = [
    ["berth", "opens", "closes"],
    ["North", None, None],
    ["South", _january(18, 8), None],
]
_FLOWS: Grid = [
    ["from", "to", "containers"],
    ["Aurora", "Borealis", 120],
    ["Aurora", "Cormorant", 60],
    ["Dunlin", "Eider", 150],
]

_TEMPLATES = {
    "work-list": _Template(
        {"tasks": [row[1:] for row in (_WORK_HEADER, *_work(None, _AURORA))]},
        {"cranes": 3, "travel_time": 1, "safety_margin": 1},
        "solve",
    ),
    "call-list": _Template(
        {"calls": _CALLS, "berths": _BERTHS, "flows": _FLOWS},
        {"crane_capacity": 6, "moves_per_hour": 28, "step_hours": 2},
        "solve",
    ),
    "terminal": _Template(
        {
            "calls": [row[:-1] for row in _CALLS[:4]],
            "tasks": [
                _WORK_HEADER,
                *_work("Aurora", _AURORA),
                *_work("Borealis", _BOREALIS),
                *_work("Cormorant", _CORMORANT),
            ],
            "berths": _BERTHS,
            "flows": _FLOWS[:3],
        },
        {"crane_capacity": 5, "step_hours": 1, "travel_time": 1, "safety_margin": 1},
        "plan",
    ),
}


def write_template(kind: str, path: Path) -> list[str]:
    """Write an example, and return the words of the command that plans it."""
    template, suffix = _TEMPLATES[kind], path.suffix.lower()
    settings = [["setting", "value"], *map(list, template.settings.items()), ["note", _NOTE]]
    sheets = {**template.sheets, "settings": settings}
    command = ["pipeline", template.command, str(path)]
    if suffix == ".xlsx":
        write_tables(path, sheets)
    elif suffix == ".csv" and kind != "terminal":
        write_tables(path, sheets)
        options = ({"berths": "North,South"} if "berths" in sheets else {}) | template.settings
        command += [word for field, value in options.items() for word in (flag(field), str(value))]
    elif suffix in DOCUMENT_SUFFIXES:
        book = Book(kind, [_sheet(name, grid) for name, grid in sheets.items()], ReadOptions())
        write_document(read_book(book, path.stem).to_data(), path)
    else:
        suffixes = ".xlsx" if kind == "terminal" else ".xlsx, .csv"
        raise InputError(f"{path}: this template is written as {suffixes}, .json or .yaml.")
    return [*command, "--out", "results"] if kind == "terminal" else command


def _sheet(name: str, grid: Grid) -> Sheet:
    return Sheet(name, name, [["" if cell is None else cell for cell in row] for row in grid])
