"""Tables for a notebook, in which users' text stays text."""

from collections.abc import Container, Mapping, Sequence
from html import escape
from itertools import groupby
from typing import Any

from pipeline.model.wording import printable

MOST_ROWS = 500  # More would swell the notebook's file.
# Or the notebook would set a name such as $x$ as mathematics.
_OPENING = '<div class="tex2jax_ignore mathjax_ignore">'


def html_table(
    title: str,
    headings: Sequence[str],
    cells: Sequence[Sequence[str]],
    numeric: Sequence[bool],
    *,
    groups: Sequence[str] = (),
    bold: Container[tuple[int, int]] = (),
    notes: Sequence[str] = (),
) -> str:
    """Write a table. ``groups`` stand above the headings, and ``bold`` holds (row, column)."""

    def cell(tag: str, text: str, row: int, place: int) -> str:
        content = f"<b>{_text(text)}</b>" if (row, place) in bold else _text(text)
        return (
            f'<{tag} style="text-align:{"right" if numeric[place] else "left"}">{content}</{tag}>'
        )

    def line(tag: str, texts: Sequence[str], row: int) -> str:
        return (
            f"<tr>{''.join(cell(tag, text, row, place) for place, text in enumerate(texts))}</tr>"
        )

    spans = "".join(
        f'<th colspan="{len(list(same))}" style="text-align:center">{_text(group)}</th>'
        for group, same in groupby(groups)
    )
    head = f"<tr>{spans}</tr>" * any(groups) + line("th", headings, -1)
    body = "".join(line("td", texts, row) for row, texts in enumerate(cells[:MOST_ROWS]))
    cut = [f"The first {MOST_ROWS} of {len(cells):,} rows."] * (len(cells) > MOST_ROWS)
    return (
        f"{_OPENING}<p><b>{_text(title)}</b></p>"
        f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        f"<p><small>{_text(' '.join([*cut, *notes]))}</small></p></div>"
    )


def html_rows(title: str, rows: Sequence[Mapping[str, Any]]) -> str:
    """Rows within the rows, such as a vessel's gangs, follow in a table of their own."""
    keys = [key for key in next(iter(rows), ()) if any(row[key] not in (None, ()) for row in rows)]
    nested = [key for key in keys if any(_holds_rows(row[key]) for row in rows)]
    keys = [key for key in keys if key not in nested]
    tables = [
        html_rows(
            key.capitalize(), [{keys[0]: r[keys[0]], **each} for r in rows for each in r[key]]
        )
        for key in nested
    ]
    outer = html_table(
        title,
        [key.replace("_", " ") for key in keys],
        [[_shown(row[key]) for key in keys] for row in rows],
        [any(isinstance(row[key], int | float) for row in rows) for key in keys],
    )
    return "".join([outer, *tables])


def _holds_rows(value: Any) -> bool:
    return isinstance(value, tuple) and any(isinstance(each, Mapping) for each in value)


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        return " ".join(map(_shown, value))
    if isinstance(value, float):
        return f"{round(value, 3):.12g}"
    return "" if value is None else str(value)


def html_warning(text: str) -> str:
    return f"{_OPENING}<p><b>Warning:</b> {_text(text)}</p></div>"


def _text(text: str) -> str:
    return escape(printable(text))
