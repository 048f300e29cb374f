"""Lays the values of one label column side by side."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pipeline.toolkit.tables.model import Table, distinct, snake_case


def side_by_side(
    table: Table, axis: str, values: Sequence[Any], shared: Sequence[str] = ()
) -> Table:
    """``shared`` names the columns that do not depend on the axis, and so stand only once."""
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
