"""Aligned text. Rich's own tables shorten cells to fit, and take seconds for a large sweep."""

import math
import os
import shutil
import textwrap
from collections.abc import Iterator, Sequence
from typing import TextIO

from rich.cells import cell_len

from pipeline.model.wording import printable
from pipeline.toolkit.tables.model import Table
from pipeline.toolkit.tables.splitting import blocks, span_width, spans, under_groups


def lines(table: Table, out: TextIO) -> Iterator[str]:
    room = shutil.get_terminal_size().columns if out.isatty() else math.inf
    styled = out.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    cells, right = table.cells(), table.numeric()
    content = [
        max([_length(column.heading), *(_length(row[place]) for row in cells)])
        for place, column in enumerate(table.columns)
    ]
    tightest = under_groups(table, content, 1, _length)
    squeeze = sum(tightest) + len(tightest) - 1 <= room < sum(tightest) + 2 * len(tightest) - 2
    gutter = 1 if squeeze else 2  # A narrow gutter is better than a split table.
    widths, gap = under_groups(table, content, gutter, _length), " " * gutter

    def bold(text: str) -> str:
        return f"\x1b[1m{text}\x1b[0m" if styled else text

    def padded(text: str, place: int, marked: bool = False) -> str:
        padding = " " * (widths[place] - _length(text))
        text = bold(text) if marked else text
        return padding + text if right[place] else text + padding

    if table.title:
        yield bold(printable(table.title))
    for number, block in enumerate(blocks(table, widths, gutter, room)):
        if number:
            yield ""
        if any(table.columns[place].group for place in block):
            yield gap.join(_group_headings(table, block, widths, gutter)).rstrip()
        yield gap.join(padded(table.columns[p].heading, p) for p in block).rstrip()
        yield gap.join("─" * widths[place] for place in block)
        for index, row in enumerate(cells):
            yield gap.join(padded(row[p], p, table.is_best(index, p)) for p in block).rstrip()
    for note in map(printable, table.footnotes(bold=styled)):
        yield textwrap.fill(note, int(min(room, 100)), break_on_hyphens=False)


def _length(text: str) -> int:
    return len(text) if text.isascii() else cell_len(text)


def _group_headings(
    table: Table, block: Sequence[int], widths: Sequence[int], gutter: int
) -> list[str]:
    headings = []
    for group, run in spans(table, block):
        name = printable(group)
        spare = span_width(run, widths, gutter) - _length(name)
        if name and spare >= 4:
            headings.append(f"{'─' * (spare // 2 - 1)} {name} {'─' * (spare - spare // 2 - 1)}")
        else:
            headings.append(" " * spare + name)
    return headings
