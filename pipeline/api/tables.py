"""Tables that a notebook shows, and that a script reads row by row."""

import io
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pipeline.api.arguments import NAME, checked
from pipeline.api.chart import Chart
from pipeline.model.errors import InputError
from pipeline.model.html import html_warning
from pipeline.model.wording import printable, unknown

if TYPE_CHECKING:
    from pipeline.toolkit.tables import Table

_FORMATS = ("table", "csv", "json", "markdown", "latex")


class Tables:
    """What ``compare`` and ``stress`` return."""

    def __init__(
        self,
        for_people: Sequence["Table"],
        for_scripts: Sequence["Table"],
        warnings: Sequence[str] = (),
        chart: Chart | None = None,
    ) -> None:
        self._for_people, self._for_scripts, self._chart = for_people, for_scripts, chart
        self.warnings = list(warnings)
        keys = dict.fromkeys(column.key for table in for_scripts for column in table.columns)
        self.rows: list[dict[str, Any]] = [
            {key: row.get(key) for key in keys} for table in for_scripts for row in table.rows
        ]

    @checked(format=NAME)
    def text(self, format: str = "table") -> str:
        """What the command prints with that ``--format``."""
        from pipeline.toolkit.tables import DATA_WRITERS, print_tables

        if format not in _FORMATS:
            raise InputError(f"text: {unknown('format', format, _FORMATS)}")
        out = io.StringIO()
        print_tables(self._for_scripts if format in DATA_WRITERS else self._for_people, format, out)
        return out.getvalue()

    def __repr__(self) -> str:
        warnings = (f"Warning: {printable(warning)}" for warning in self.warnings)
        return "\n".join([self.text().rstrip("\n"), *warnings])

    def _repr_html_(self) -> str:
        from pipeline.toolkit.tables import table_html

        return "".join([*map(table_html, self._for_people), *map(html_warning, self.warnings)])
