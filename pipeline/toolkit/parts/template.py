"""A filled-in example of a spreadsheet."""

from typing import Any, NamedTuple

from pipeline.toolkit.spreadsheets.sheets import Grid


class Template(NamedTuple):
    name: str
    sheets: dict[str, Grid]
    settings: dict[str, Any]
    # The options that stand in for the other sheets beside a CSV file. None if none can.
    csv_options: dict[str, Any] | None
    command: str = "solve"  # That plans it.

    @property
    def suffixes(self) -> tuple[str, ...]:
        return (".xlsx",) if self.csv_options is None else (".xlsx", ".csv")
