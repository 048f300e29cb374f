"""The rows of one vessel's work list as tasks and their pairs."""

from collections import Counter
from itertools import pairwise
from typing import Any

from pipeline.model.errors import notify
from pipeline.model.limits import MAX_PAIRS
from pipeline.problems.qcsp.formats.ship_bays import ShipBays, look_like_ship_bays
from pipeline.toolkit.call_lists.unread import refuse_more_moves
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.faults import Faults
from pipeline.toolkit.spreadsheets.headers import SECONDS_IN
from pipeline.toolkit.spreadsheets.names import Names, distinct_names
from pipeline.toolkit.spreadsheets.rows import SheetRow, has_both_ends, likely_column
from pipeline.toolkit.spreadsheets.settings import SheetSettings
from pipeline.toolkit.spreadsheets.table import SheetTable

_DURATIONS = ("duration", "low", "mode", "high")
_PARTS = ("discharge", "load", "restow")
_USUAL_MOVES_PER_HOUR = 25


def crane_rules(settings: SheetSettings, unit: str | None = None) -> dict[str, Any]:
    """By default a crane takes a minute a bay, or one unit of time if that is not named."""
    defaults = {"travel_time": 60 / SECONDS_IN.get(unit or "", 60), "safety_margin": 1}
    return defaults | settings.given(defaults)


def refuse_unread_work(table: SheetTable, faults: Faults) -> None:
    if not table.has_any("duration mode"):
        refuse_more_moves(table, faults)


class TaskRows:
    def __init__(self, book: Book, rows: list[SheetRow], settings: SheetSettings) -> None:
        self.rows, self._faults, self._settings = rows, book.faults, settings
        self._place, self._by_moves = rows[0].sheet.place, any(map(_has_only_moves, rows))
        self.unit = self._unit()
        self._numbers = dict(self._faults.each(rows, lambda row: (row.number, row.whole("bay"))))
        numbers = set(self._numbers.values())
        self.ship = ShipBays(numbers) if settings.bay_numbers == "ship" and numbers else None
        texts = [row.shows("bay") for row in rows]
        if settings.bay_numbers is None and look_like_ship_bays(numbers, texts):
            notify(
                f"{self._place}: its bays look like ships' numbers, in which 01, 02 and 03 are one "
                "40 ft bay, but are read as counted one by one. If they are, cranes would work too "
                "close: give --bay-numbers ship. If not, give --bay-numbers plain."
            )

    def position(self, bay: int) -> int:
        return self.ship.position(bay) if self.ship else bay

    def tasks(self, unit: str | None, cranes: Names | None = None) -> dict[str, Any]:
        """The keys ``tasks``, ``precedence`` and ``non_simultaneous``, with durations in a unit."""
        rows = self._named_rows()
        names = distinct_names(rows, "task")
        precedence: list[tuple[str, str]] = []
        apart: list[tuple[str, str]] = []

        def task(row: SheetRow) -> dict[str, Any]:
            name, bay = row.text("task"), row.whole("bay")
            precedence.extend((before, name) for before in names.several(row, "after"))
            precedence.extend((name, later) for later in names.several(row, "before"))
            apart.extend((other, name) for other in names.several(row, "not_with"))
            if max(len(precedence), len(apart)) > MAX_PAIRS:
                raise row.fault(f"there are more pairs than the limit of {MAX_PAIRS:,}.")
            pinned = row.has("only_crane")
            if pinned and cranes is None:
                raise row.fault(
                    "only_crane cannot be set here, because the plan chooses the cranes."
                )
            return {
                "name": name,
                "bay": self.position(bay),
                "ship_bay": bay if self.ship else None,
                "duration": self._from_moves(row) if _has_only_moves(row) else _duration(row, unit),
                "crane": cranes.one(row, "only_crane")
                if pinned and cranes and cranes.names
                else None,
            }

        tasks = self._faults.each(rows, task)
        if (self._by_moves or rows is not self.rows) and not {"after", "before"} & rows[
            0
        ].cells.keys():
            precedence += self._in_listed_order(tasks)
        pairs = list(dict.fromkeys(precedence))  # The columns after and before may say the same.
        return {"tasks": tasks, "precedence": pairs, "non_simultaneous": apart}

    def _unit(self) -> str | None:
        """The unit that the durations name. Several, or moves, are read as minutes."""
        first_with: dict[str | None, SheetRow] = {}

        def note_units(row: SheetRow) -> None:
            for column in filter(row.has, _DURATIONS):
                value, unit = row.quantity(column)
                if value:
                    first_with.setdefault(unit, row)
            if _has_only_moves(row):
                first_with.setdefault("minutes", row)

        self._faults.each(self.rows, note_units)
        if self._by_moves and self._settings.moves_per_hour is None:
            rate = f"{_USUAL_MOVES_PER_HOUR} moves an hour (--moves-per-hour)"
            notify(f"{self._place}: moves are timed in minutes, at the default of {rate}.")
        if len(first_with) <= 1:
            return next(iter(first_with), None)
        if not first_with.keys() <= SECONDS_IN.keys():
            unit = next(unit for unit in first_with if unit)
            self._faults.add(
                f"{first_with[unit].place}: a duration is in {unit}, but others have no such unit. "
                'Name the unit in the header, as in "duration (min)".'
            )
        return "minutes"

    def _named_rows(self) -> list[SheetRow]:
        """A row without a name of its own, such as "Load", is named after its bay too."""
        given = [row.shows("task") for row in self.rows]
        in_bays = Counter(zip(given, (row.shows("bay") for row in self.rows), strict=True))
        is_named = "task" in self.rows[0].cells
        if is_named and (len(set(given)) == len(given) or len(in_bays) < len(given) or "" in given):
            return self.rows
        rows, seen = [], Counter[str]()
        for row, kind in zip(self.rows, given, strict=True):
            bay = f"{self._numbers.get(row.number, 0):02}"
            seen[name := f"{kind or 'Bay'} {bay}"] += 1
            rows.append(row.with_cell("task", name + f" ({seen[name]})" * (seen[name] > 1)))
        return rows

    def _in_listed_order(self, tasks: list[dict[str, Any]]) -> list[tuple[str, str]]:
        """Or a bay might be loaded before it is discharged."""
        by_bay = pairwise(sorted(tasks, key=lambda task: task["bay"]))
        pairs = [(a["name"], b["name"]) for a, b in by_bay if a["bay"] == b["bay"]]
        if pairs:
            cure = "For another order, add a column after."
            notify(f"{self._place}: the tasks of one bay are worked in the order listed. {cure}")
        return pairs

    def _from_moves(self, row: SheetRow) -> float:
        parts = [part for column in _PARTS for part in row.filled(column)]
        if any(row.units[part] == "TEU" for part in row.filled("moves") or parts):
            raise row.fault("moves are given in TEU, but a crane's work is counted in lifts.")
        total, together = (sum(map(row.tally, own)) for own in (row.filled("moves"), parts))
        rate = self._settings.moves_per_hour or _USUAL_MOVES_PER_HOUR
        return round(60 * max(total, together) / rate, 2)


def _has_only_moves(row: SheetRow) -> bool:
    return not any(map(row.has, _DURATIONS)) and any(map(row.filled, ("moves", *_PARTS)))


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
