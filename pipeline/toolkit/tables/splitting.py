"""Splitting a wide table, so that no figure is ever cut off."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import TypeVar

from pipeline.model.wording import printable
from pipeline.toolkit.tables.model import Table

_Width = TypeVar("_Width", int, float)


def spans(table: Table, places: Sequence[int]) -> list[tuple[str, list[int]]]:
    """Return the runs of neighbouring columns under one heading."""
    runs = groupby(places, lambda place: table.columns[place].group)
    return [(group, list(run)) for group, run in runs]


def span_width(run: Iterable[int], widths: Sequence[_Width], gutter: _Width) -> _Width:
    return sum(widths[place] + gutter for place in run) - gutter


def under_groups(
    table: Table, content: Sequence[_Width], gutter: _Width, measure: Callable[[str], _Width]
) -> list[_Width]:
    """Return widths that leave room for the headings of groups."""
    widths = list(content)
    for group, run in spans(table, range(len(widths))):
        widths[run[0]] += max(0, measure(printable(group)) - span_width(run, widths, gutter))
    return widths


def blocks(table: Table, widths: Sequence[float], gutter: float, room: float) -> list[list[int]]:
    """Split the columns into sets that fit and begin with the labels. Groups stay whole."""
    labels = list(range(min(table.labels, len(widths))))

    def fits(places: list[int]) -> bool:
        return span_width(places, widths, gutter) <= room

    found = [labels]
    for group, run in spans(table, range(len(labels), len(widths))):
        for unit in [run] if group and fits(labels + run) else [[place] for place in run]:
            if found[-1] != labels and not fits(found[-1] + unit):
                found.append(labels)
            found[-1] = found[-1] + unit
    return found
