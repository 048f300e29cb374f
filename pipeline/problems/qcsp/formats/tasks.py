"""The rows of one vessel's work list as tasks and their pairs."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import Any

from pipeline.model.errors import notify
from pipeline.model.limits import MAX_PAIRS
from pipeline.model.options import option
from pipeline.toolkit.call_lists.unread import refuse_more_moves
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.faults import Faults
from pipeline.toolkit.spreadsheets.headers import SECONDS_IN
from pipeline.toolkit.spreadsheets.names import Names, distinct_names
from pipeline.toolkit.spreadsheets.rows import SheetRow, has_both_ends, likely_column
from pipeline.toolkit.spreadsheets.settings import SheetSettings
from pipeline.toolkit.spreadsheets.table import SheetTable

_DURATIONS = ("duration", "low", "mode", "high")
_KINDS_OF_MOVES = ("discharge", "load", "restow")
_USUAL_MOVES_PER_HOUR = 25


def crane_rules(settings: SheetSettings, unit: str | None = None) -> dict[str, Any]:
    """Return the travel time and the safety margin.

    By default a crane takes a minute a bay, or one unit of time if that is not named.
    """
    defaults = {"travel_time": 60 / SECONDS_IN.get(unit or "", 60), "safety_margin": 1}
    return defaults | settings.given(defaults)


def refuse_unread_work(table: SheetTable, faults: Faults) -> None:
    if not table.has_any("duration mode"):
        refuse_more_moves(table, faults)


class TaskRows:
    """Reads the rows of one vessel's work list."""

    def __init__(self, book: Book, rows: list[SheetRow], settings: SheetSettings) -> None:
        self.rows, self._faults, self._settings = rows, book.faults, settings
        self._place, self._by_moves = rows[0].sheet.place, any(map(_has_only_moves, rows))
        self.unit = self._unit()
        self._numbers = dict(self._faults.each(rows, lambda row: (row.number, row.whole("bay"))))
        numbers = set(self._numbers.values())
        self.ship = _ShipBays(numbers) if settings.bay_numbers == "ship" and numbers else None
        texts = [row.shows("bay") for row in rows]
        if settings.bay_numbers is None and _look_like_ship_bays(numbers, texts):
            notify(
                f"{self._place}: its bays look like ships' numbers, in which 01, 02 and 03 are one "
                "40 ft bay, but are read as counted one by one. If they are, cranes would work too "
                f"close: give {option('bay_numbers', 'ship')}. "
                f"If not, give {option('bay_numbers', 'plain')}."
            )

    def position(self, bay: int) -> int:
        return self.ship.position(bay) if self.ship else bay

    def tasks(self, unit: str | None, cranes: Names | None = None) -> dict[str, Any]:
        """Return ``tasks``, ``precedence`` and ``non_simultaneous``, with durations in a unit."""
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
        states_order = {"after", "before"} & rows[0].cells.keys()
        if (self._by_moves or rows is not self.rows) and not states_order:
            precedence += self._in_listed_order(tasks)
        pairs = list(dict.fromkeys(precedence))  # The columns after and before may say the same.
        return {"tasks": tasks, "precedence": pairs, "non_simultaneous": apart}

    def _unit(self) -> str | None:
        """Return the unit that the durations name. Several, or moves, are read as minutes."""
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
            rate = f"{_USUAL_MOVES_PER_HOUR} moves an hour ({option('moves_per_hour')})"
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
        """Name each row that has no name of its own, such as "Load", after its bay too."""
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
        """Chain each bay's tasks as listed, lest a bay be loaded before it is discharged."""
        by_bay = pairwise(sorted(tasks, key=lambda task: task["bay"]))
        pairs = [(a["name"], b["name"]) for a, b in by_bay if a["bay"] == b["bay"]]
        if pairs:
            cure = "For another order, add a column after."
            notify(f"{self._place}: the tasks of one bay are worked in the order listed. {cure}")
        return pairs

    def _from_moves(self, row: SheetRow) -> float:
        by_kind = [column for kind in _KINDS_OF_MOVES for column in row.filled(kind)]
        if any(row.units[column] == "TEU" for column in row.filled("moves") or by_kind):
            raise row.fault("moves are given in TEU, but a crane's work is counted in lifts.")
        total, together = (sum(map(row.tally, own)) for own in (row.filled("moves"), by_kind))
        rate = self._settings.moves_per_hour or _USUAL_MOVES_PER_HOUR
        return round(60 * max(total, together) / rate, 2)


def _has_only_moves(row: SheetRow) -> bool:
    return not any(map(row.has, _DURATIONS)) and any(map(row.filled, ("moves", *_KINDS_OF_MOVES)))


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


class _ShipBays:
    """Turns ships' bay numbers into positions along the vessel, one for each 40 ft bay.

    Odd numbers are 20 ft bays, and the even one between two of them is their 40 ft bay.
    """

    def __init__(self, numbers: Iterable[int]) -> None:
        numbers = set(numbers)
        self._even = {number for number in numbers if number % 2 == 0}
        middles = sorted(set(map(self._middle, numbers)))
        self._positions = {middles[0]: (middles[0] + 2) // 4}
        for before, middle in pairwise(middles):
            self._positions[middle] = self._positions[before] + (middle - before) // 4

    def position(self, number: int) -> int:
        """Return the position of any bay, also of one without work in which a crane starts."""
        middle = self._middle(number)
        near = min(self._positions, key=lambda known: abs(known - middle))
        return self._positions[near] + round((middle - near) / 4)

    def _middle(self, number: int) -> int:
        """Return the number of the 40 ft bay that holds this one."""
        # Usually 02, 06, 10 and so on. After a lone 20 ft bay, a ship goes on with 04, 08, 12.
        if number % 2 == 0:
            return number
        usual = number // 4 * 4 + 2
        nearest = min(self._even, key=lambda even: (abs(even - number), even % 4 != 2), default=2)
        return usual if nearest % 4 == 2 else (number + 2) // 4 * 4


def _look_like_ship_bays(numbers: Collection[int], texts: Sequence[str]) -> bool:
    """Tell whether the numbers look like a ship's own."""
    # Bays that are simply counted have even numbers of both kinds, and no leading zeros.
    evens = {number % 4 for number in numbers if number % 2 == 0}
    padded = any(re.search(r"(?<!\d)0\d\b", text) for text in texts)
    forties = evens == {2} and len(numbers) > 2 and not any(number % 2 for number in numbers)
    twenties = not evens and len(numbers) > 4
    return len(numbers) > 1 and len(evens) < 2 and (padded or forties or twenties)
