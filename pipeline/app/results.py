"""Jobs on a results folder: compare, draw, query, report and merge its runs."""

import glob
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from pipeline.analysis.caveats import caveats
from pipeline.analysis.compare import CompareOptions, comparison_tables
from pipeline.analysis.comparison import Grouping
from pipeline.analysis.published import read_published
from pipeline.analysis.study import Selection, Study
from pipeline.app.requests import (
    Answer,
    Flag,
    JobRequest,
    Location,
    Name,
    Names,
    OptionalLocation,
    OptionalName,
    job,
    must_be,
)
from pipeline.files.plans import PAGE_SUFFIXES
from pipeline.model.errors import InputError
from pipeline.results.reader import ResultsReader
from pipeline.toolkit.tables import DATA_WRITERS, Table

if TYPE_CHECKING:
    from pipeline.toolkit.drawing.style import Painter

AXES = ("problem", "instance", "scenario", "ranking", "rounding", "solver")


class StoredRequest(JobRequest):
    """Runs of a results folder: all, or those that match a name or pattern on each axis."""

    source: Annotated[Location, must_be("Results or a folder's path")] = Path("results")
    run_ids: Any = None  # Those of one sweep.
    problem: Names = ()
    instance: Names = ()
    scenario: Names = ()
    ranking: Names = ()
    rounding: Names = ()
    solver: Names = ()
    latest: Flag = False

    @contextmanager
    def study(self, run_axes: Sequence[str] = ()) -> Iterator[Study]:
        """Open the folder, for as long as these runs are read."""
        selection = Selection({axis: getattr(self, axis) for axis in AXES}, self.latest)
        with ResultsReader(self.source, self.run_ids) as results:
            yield Study.of(results, selection, run_axes)


class CompareRequest(StoredRequest):
    by: Names = ()
    across: OptionalName = None
    show: Names = ()
    bounds: Flag = False
    published: OptionalLocation = None
    test: Flag = False
    sooner_than: OptionalName = None
    table_format: OptionalName = None  # If it is known, only the tables for it are made.


@dataclass(frozen=True)
class Compared(Answer):
    for_people: list[Table]
    for_scripts: list[Table]
    warnings: list[str]  # To be read before the tables are trusted.


@job
def compare(request: CompareRequest) -> Compared:
    """Compare solvers and scenarios."""
    grouping = request.by, request.across, request.show, request.bounds
    asked = CompareOptions(*grouping, request.published, request.test, request.sooner_than)
    wanted = request.table_format
    with request.study(asked.grouping.run_axes) as study:
        for_scripts, for_people = [], []
        if wanted is None or wanted in DATA_WRITERS:
            for_scripts = asked.tables(study, for_scripts=True)
        if wanted not in DATA_WRITERS:
            for_people = asked.tables(study, for_scripts=False, hint=wanted == "table")
        return Compared(for_people, for_scripts, caveats(study))


@job
def summarise(
    folder: Path,
    run_ids: Any,
    table_format: str | None = None,
    published: Path | None = None,
    bounds: bool = False,
) -> Compared:
    """Make the comparison that ends a sweep. For a screen, a long one leaves rows out."""
    with ResultsReader(folder, run_ids) as results:
        if not results.rows("SELECT 1 FROM runs LIMIT 1"):
            return Compared([], [], [])
        study, for_scripts = Study.of(results), table_format in DATA_WRITERS
        tables = comparison_tables(
            study,
            Grouping(bounds=bounds),
            read_published(published) if published else None,
            for_scripts=for_scripts,
            brief=table_format in ("table", None),
            hint=table_format == "table",
        )
        return Compared([] if for_scripts else tables, tables * for_scripts, caveats(study))


class PlotRequest(StoredRequest):
    kind: Name = "plan"
    run: OptionalName = None  # Only the run whose id begins so.
    how_to_choose: str = ""  # If only one chart is wanted: what to say if there are several.


class Charts(NamedTuple):
    painters: Iterator[tuple[str, "Painter"]]  # Each with a name for its file.
    warnings: list[str]


@contextmanager
def charts(request: PlotRequest) -> Iterator[Charts]:
    """Lay out the charts of stored runs one at a time, while the folder is open."""
    from pipeline.analysis import plot

    if request.run is not None:
        request = request.model_copy(
            update={"run_ids": [plot.find_run(request.source, request.run)]}
        )
    with request.study() as study:
        painters = plot.charts(study, request.kind, one_by=request.how_to_choose)
        yield Charts(painters, [] if request.kind == "plan" else caveats(study))


def table_catalogue(folder: Path) -> Table:
    """List the SQL tables and their columns."""
    from pipeline.analysis.query import catalogue

    with ResultsReader(folder) as results:
        return catalogue(results)


@contextmanager
def query(folder: Path, sql: str) -> Iterator[tuple[list[str], Iterator[list[Any]]]]:
    """Give the columns of a query's answer, and its rows in batches as they come."""
    from pipeline.analysis.query import answer_rows

    with ResultsReader(folder) as results, answer_rows(results, sql) as answer:
        yield answer


def save_query(folder: Path, sql: str, out: Path, run_ids: Any = None) -> None:
    """Write a query's answer as Parquet, CSV or JSON."""
    from pipeline.analysis import query

    with ResultsReader(folder, run_ids) as results:
        query.save_query(results, sql, out)


def write_report(folder: Path, out: Path) -> None:
    """Write one web page about a folder."""
    from pipeline.analysis import report
    from pipeline.terminal.report import terminal_view

    if out.suffix.lower() not in PAGE_SUFFIXES:
        raise InputError(f"{out}: the report is a web page. End the name in .html.")
    with ResultsReader(folder) as results:
        report.write_report(results, out, terminal_view(results))


def merge(folders: Sequence[Path], out: Path) -> dict[str, tuple[int, int]]:
    """Join folders, keeping each run once. Count each table's rows: those added, and all."""
    from pipeline.results import merge as merging

    added = merging.merge([each for folder in folders for each in _matching(folder)], out)
    with ResultsReader(out) as results:
        return {
            table: (count, results.rows(f"SELECT count(*) AS total FROM {table}")[0]["total"])
            for table, count in added.items()
        }


def _matching(folder: Path) -> list[Path]:
    # The shells of Windows leave a pattern to the program.
    names = [] if folder.exists() else glob.glob(str(folder))  # noqa: PTH207
    return sorted(map(Path, names)) or [folder]
