"""A table apart from any format: raw values, and how people should see them."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain, count
from typing import Any

from pipeline.model.wording import printable

TableRow = Mapping[str, Any]
_NUMBER = (float, int, Decimal)
MISSING = "-"
FITTED = "fitted"  # As a spec: the decimals that the column needs, up to two or three.


@dataclass(frozen=True)
class Column:
    """A column of a table. ``key`` is what scripts see; the rest is for people."""

    key: str
    title: str = ""
    spec: str = ""  # A format specification for numbers, such as ".2f". Default: all that matters.
    group: str = ""  # A heading that spans neighbouring columns.

    @property
    def heading(self) -> str:
        return printable(self.title or self.key.replace("_", " "))

    def show(self, value: Any) -> str:
        if value is None:
            return MISSING
        if not is_number(value):
            return printable(str(value))
        if not self.spec or not math.isfinite(value):
            return figure(value)
        text = format(value, self.spec)
        return text if text.strip("+-0.%") else text.lstrip("+-")  # Never "-0.00".


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[TableRow]
    title: str = ""
    notes: Sequence[str] = ()
    best: frozenset[tuple[int, str]] = frozenset()  # Row number and key.
    best_means: str = ""  # A note that appears only where ``best`` can be shown, in bold.
    labels: int = 1  # The leading columns that name a row; repeated when a wide table is split.

    def cells(self) -> list[list[str]]:
        columns = [self._fitted(c) if c.spec == FITTED else c for c in self.columns]
        return [[column.show(row.get(column.key)) for column in columns] for row in self.rows]

    def is_best(self, row: int, place: int) -> bool:
        return (row, self.columns[place].key) in self.best

    def footnotes(self, *, bold: bool = True) -> list[str]:
        explained = bold and self.best and self.best_means
        return [*self.notes, self.best_means] if explained else list(self.notes)

    def numeric(self) -> list[bool]:
        """Tell for each column whether it is aligned to the right."""
        return [
            bool(column.spec) or any(is_number(row.get(column.key)) for row in self.rows)
            for column in self.columns
        ]

    def _fitted(self, column: Column) -> Column:
        values = {value for row in self.rows if is_number(value := row.get(column.key, ""))}
        most = 2 if min(map(abs, values), default=0) >= 10 else 3
        exact = (d for d in range(most) if all(abs(v - round(v, d)) < 1e-6 for v in values))
        return replace(column, spec=f".{next(exact, most)}f")


def columns_of(keys: Iterable[str]) -> list[Column]:
    return [Column(key) for key in keys]


def is_number(value: Any) -> bool:
    return isinstance(value, _NUMBER) and not isinstance(value, bool)


def figure(value: float) -> str:
    """Write a number without the noise of floating-point sums, and without a needless ".0"."""
    return format(value + 0.0, ".12g") if isinstance(value, float) else str(value)


def distinct(keys: Iterable[str]) -> list[str]:
    """Number the repeats, since a row is a mapping."""
    found: dict[str, None] = {}
    for key in keys:
        numbered = chain([key], (f"{key}_{number}" for number in count(2)))
        found[next(name for name in numbered if name not in found)] = None
    return list(found)


def snake_case(name: object) -> str:
    return re.sub(r"\W+", "_", str(name)).strip("_").lower() or "other"


def side_by_side(
    table: Table, axis: str, values: Sequence[Any], shared: Sequence[str] = ()
) -> Table:
    """Lay the values of the label column ``axis`` side by side.

    ``shared`` names the columns that do not depend on the axis, and so stand only once.
    """
    labels = [column for column in table.columns[: table.labels] if column.key != axis]
    once = [column for column in table.columns[table.labels :] if column.key in shared]
    measures = [column for column in table.columns[table.labels :] if column not in once]
    prefix = dict(zip(values, distinct(map(snake_case, values)), strict=True))
    places: dict[tuple[Any, ...], int] = {}
    rows: list[dict[str, Any]] = []
    best, filled = set(), set()
    for number, row in enumerate(table.rows):
        place = places.setdefault(tuple(row[column.key] for column in labels), len(places))
        if place == len(rows):
            rows.append({column.key: row.get(column.key) for column in labels + once})
        for column in measures:
            key = f"{prefix[row[axis]]}_{column.key}"
            rows[place][key] = row.get(column.key)
            if rows[place][key] is not None:
                filled.add(key)
            if (number, column.key) in table.best:
                best.add((place, key))
    repeated = [
        replace(column, key=key, title=column.heading, group=str(value))
        for value in values
        for column in measures
        # A value with no figure at all keeps one column, to show that it was run.
        if (key := f"{prefix[value]}_{column.key}") in filled or column is measures[0]
    ]
    columns = labels + once + repeated
    return replace(table, columns=columns, rows=rows, best=frozenset(best), labels=len(labels))
