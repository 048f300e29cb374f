"""Matches the names that a cell refers to with the names that exist."""

import csv
import re
from collections.abc import Iterable

from pipeline.model.wording import unknown
from pipeline.toolkit.spreadsheets.rows import SheetRow
from pipeline.toolkit.spreadsheets.sheets import cell_text

_LIST_SEPARATORS = ";,|/+& "


class Names:
    """Forgives case, spacing and the zeros that a spreadsheet drops, where only one name fits."""

    def __init__(self, kind: str, names: Iterable[str]) -> None:
        self.kind, self.names = kind, dict.fromkeys(names)
        self._shown: dict[str, list[str]] = {}
        self._alike: dict[str, list[str]] = {}
        self._aliases: dict[str, set[str]] = {}
        for name in self.names:
            self._shown.setdefault(cell_text(name), []).append(name)
            self._alike.setdefault(_loosely(name), []).append(name)

    def add_alias(self, alias: str, name: str) -> None:
        """Add another word for a name, such as a vessel's code. It counts where no name fits."""
        self._aliases.setdefault(_loosely(alias), set()).add(name)

    def find(self, text: str) -> str | None:
        if text in self.names:
            return text
        loose = _loosely(text)
        alike = self._shown.get(cell_text(text)) or self._alike.get(loose)
        alike = alike or list(self._aliases.get(loose, ()))
        return alike[0] if len(alike) == 1 else None

    def nearest(self, row: SheetRow, column: str) -> str:
        """Return the name that a cell means, or the cell's text if it means none."""
        cell = row.cells.get(column)
        return (isinstance(cell, str) and self.find(cell)) or (
            self.find(row.text(column)) or row.text(column)
        )

    def one(self, row: SheetRow, column: str) -> str:
        """Return the name that a cell means, and refuse an unknown one."""
        name = self.nearest(row, column)
        if name not in self.names:
            raise row.fault(f"{column}: {unknown(self.kind, name, self.names)}")
        return name

    def several(self, row: SheetRow, column: str) -> list[str]:
        """Return the names that a cell lists, if any."""
        if only := self.find(row.shows(column)):
            return [only]
        if not row.has(column):
            return []
        row.text(column)
        text = re.sub(r"[;,]?\s*\n", ";", str(row.cells[column]).strip())
        splits = [_split(cell_text(text), separator) for separator in _LIST_SEPARATORS]
        for items in splits:
            names = [name for item in items if (name := self.find(item))]
            if names and len(names) == len(items):
                return list(dict.fromkeys(names))
        items = next((items for items in splits[:3] if len(items) > 1), [row.shows(column)])
        unmatched = next(item for item in items if not self.find(item))
        raise row.fault(f"{column}: {unknown(self.kind, unmatched, self.names)}")


def distinct_names(rows: list[SheetRow], column: str) -> Names:
    """Return the names that a column defines, and refuse one that is repeated."""
    first_in: dict[str, SheetRow] = {}
    for row in rows:
        name = row.text(column)
        if first_in.setdefault(name, row) is not row:
            cure = "Give each its own name."
            raise row.fault(f'{column} "{name}" is in row {first_in[name].number} too. {cure}')
    return Names(column, first_in)


def name_list(names: Iterable[str]) -> str | None:
    """Write a cell that ``Names.several`` reads back."""
    quoted = ['"' + n.replace('"', '""') + '"' if re.search('[;"]', n) else n for n in names]
    return "; ".join(quoted) or None


def _split(text: str, separator: str) -> list[str]:
    try:
        items = next(csv.reader([text], delimiter=separator, skipinitialspace=separator != " "))
    except csv.Error:
        return [text]
    return [item.strip() for item in items if item.strip()]


def _loosely(name: str) -> str:
    text = " ".join(cell_text(name).casefold().replace("’", "'").split())
    if re.fullmatch(r"[-+]?\d{1,15}(\.\d{1,9})?", text):
        return repr(float(text))
    return text
