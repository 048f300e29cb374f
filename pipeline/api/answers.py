"""What the functions return, and a notebook shows: a result, tables and a chart."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pipeline.api.calling import Location, public
from pipeline.app import requests
from pipeline.app.planned import Planned, RunResult
from pipeline.model.errors import InputError
from pipeline.model.html import html_warning
from pipeline.model.wording import printable, unknown
from pipeline.toolkit.documents.disk import write_atomically

if TYPE_CHECKING:
    from pipeline.app.plan import PlannedTerminal
    from pipeline.toolkit.drawing.style import Painter
    from pipeline.toolkit.tables import Table

# Our pictures are made for print. On a screen, this share of their width gives text its usual size.
_SCREEN_SCALE = 0.6
_PNG_WIDTH = slice(16, 20)  # Where the file states it.
_FORMATS = {".txt": "table", ".csv": "csv", ".json": "json", ".md": "markdown", ".tex": "latex"}


def as_path(path: Location) -> Path:
    return requests.field_of(requests.Location, "path", path)


class Chart:
    """What ``plot`` returns."""

    def __init__(self, paint: "Painter") -> None:
        self._paint = paint

    @public
    def save(self, path: Location) -> None:
        """Write a .png, .svg or .pdf file."""
        from pipeline.toolkit.drawing.style import save_chart

        save_chart(self._paint, as_path(path))

    def __repr__(self) -> str:
        return "<Chart: show it in a notebook, or call save(path)>"

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        from pipeline.toolkit.drawing.style import render

        picture = render(self._paint, "png")
        return picture, {"width": round(_SCREEN_SCALE * int.from_bytes(picture[_PNG_WIDTH]))}


class Result(RunResult):
    """The outcome of one run. A plan here has passed the checker."""

    # No field, so that results compare and print without it.
    _planned: "Planned | PlannedTerminal | None" = None

    @classmethod
    def _of(cls, planned: "Planned | PlannedTerminal") -> Self:
        result = cls(**vars(planned.result))
        result._planned = planned if planned.result.plan else None
        return result

    @public
    def save(self, path: Location) -> None:
        """Write the plan as .json, .yaml, .csv, .xlsx or .html, or draw it: .png, .svg, .pdf."""
        self._required("save").save(as_path(path))

    def _required(self, function: str) -> "Planned | PlannedTerminal":
        if self._planned is None:
            raise InputError(f"{function}: this result has no plan of a run: it is {self.status}.")
        return self._planned

    def _repr_png_(self) -> Any:
        has_chart = self._planned and self._planned.has_chart
        return Chart(self._required("plot").painter())._repr_png_() if has_chart else None

    def _repr_html_(self) -> str | None:
        has_chart = self._planned and self._planned.has_chart
        return self.plan._repr_html_() if self.plan and not has_chart else None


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

    @public
    def text(self, format: str = "table") -> str:
        """Return what the command prints in that format."""
        from pipeline.toolkit.tables import DATA_WRITERS, tables_text

        if requests.field_of(requests.Name, "format", format) not in _FORMATS.values():
            raise InputError(f"text: {unknown('format', format, _FORMATS.values())}")
        return tables_text(
            self._for_scripts if format in DATA_WRITERS else self._for_people, format
        )

    @public
    def save(self, path: Location) -> None:
        """Write a .txt, .csv, .json, .md or .tex file."""
        file = as_path(path)
        if file.suffix.lower() not in _FORMATS:
            raise InputError(f"{file}: end the name of tables in {', '.join(_FORMATS)}.")
        write_atomically(file, self.text(_FORMATS[file.suffix.lower()]))

    def __repr__(self) -> str:
        warnings = (f"Warning: {printable(warning)}" for warning in self.warnings)
        return "\n".join([self.text().rstrip("\n"), *warnings])

    def _repr_html_(self) -> str:
        from pipeline.toolkit.tables import table_html

        return "".join([*map(table_html, self._for_people), *map(html_warning, self.warnings)])
