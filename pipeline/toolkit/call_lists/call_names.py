"""A name for each call. A vessel that calls again is told apart by its voyage, or its date."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime

from pipeline.toolkit.spreadsheets.faults import Faults
from pipeline.toolkit.spreadsheets.rows import SheetRow

Arrival = datetime | float | None


def call_names(
    rows: Sequence[SheetRow], arrival_of: Callable[[SheetRow], Arrival], faults: Faults
) -> dict[int, str]:
    """By the number of the row."""
    calls: dict[str, list[SheetRow]] = defaultdict(list)
    faults.each(rows, lambda row: calls[row.text("vessel")].append(row))
    names = {}
    for vessel, own in calls.items():
        labels = _labels(own, list(map(arrival_of, own)), faults) if len(own) > 1 else [""]
        for row, label in zip(own, labels, strict=True):
            names[row.number] = f"{vessel} ({label})" if label else vessel
    return dict(sorted(names.items()))


def _labels(rows: list[SheetRow], arrivals: list[Arrival], faults: Faults) -> list[str]:
    first_at: dict[Arrival, SheetRow] = {}
    for row, arrival in zip(rows, arrivals, strict=True):
        first = first_at.setdefault(arrival, row)
        if arrival is not None and first is not row and _voyage(first) == _voyage(row):
            twice = f'vessel "{row.shows("vessel")}" is in row {first.number} too'
            faults.add(str(row.fault(f"{twice}, with the same arrival. Keep one row.")))
    ways = (
        list(map(_voyage, rows)),
        [_when(arrival, "%b") for arrival in arrivals],
        [_when(arrival, "%b %Y %H:%M") for arrival in arrivals],
        [f"row {row.number}" for row in rows],
    )
    return next(labels for labels in ways if all(labels) and len(set(labels)) == len(labels))


def _voyage(row: SheetRow) -> str:
    return next(map(row.shows, row.parts("voyage")), "")


def _when(arrival: Arrival, after_day: str) -> str:
    if isinstance(arrival, datetime):
        return f"{arrival.day} {arrival:{after_day}}"
    return "" if arrival is None else f"step {arrival:g}"
