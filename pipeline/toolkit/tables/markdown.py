"""GitHub's Markdown tables."""

import re
from collections.abc import Iterable, Iterator

from pipeline.model.wording import printable
from pipeline.toolkit.tables.model import Table

# An underscore inside a word is no emphasis, and is left readable.
_SPECIAL = re.compile(r"[\\`*\[\]|$~&<>]|(?<![^\W_])_|_(?![^\W_])")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


def _escaped(text: str) -> str:
    return _SPECIAL.sub(lambda found: _ENTITIES.get(found[0], "\\" + found[0]), printable(text))


def lines(table: Table) -> Iterator[str]:
    if table.title:
        yield f"**{_escaped(table.title)}**\n"
    yield _line(_escaped(f"{column.group} {column.heading}".strip()) for column in table.columns)
    yield _line("---:" if right else ":---" for right in table.numeric())
    yield from body(table)
    for note in table.footnotes():
        yield f"\n{_escaped(note)}"


def body(table: Table) -> Iterator[str]:
    for index, row in enumerate(table.cells()):
        yield _line(
            f"**{_escaped(cell)}**" if table.is_best(index, place) else _escaped(cell)
            for place, cell in enumerate(row)
        )


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"
