"""Prints comparisons: the one that ends a sweep, and those that a user asks for."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pipeline.analysis.caveats import print_caveats
from pipeline.analysis.compare import Comparison, Grouping, comparisons
from pipeline.analysis.published import Published, published_table, read_published
from pipeline.analysis.sooner import sooner_table
from pipeline.analysis.study import DETAIL, Study, matching
from pipeline.analysis.verdicts import significance_table
from pipeline.formats.tables import DATA_WRITERS, Table, print_tables
from pipeline.model.errors import InputError
from pipeline.results.keys import Keys
from pipeline.results.reader import Results

_MOST_ROWS = 120  # Beyond this, a sweep ends with the rows that most need a look.
_ROWS_TO_LOOK_AT = 15


def print_summary(
    folder: Path | str,
    run_ids: Iterable[str] | Keys | None = None,
    table_format: str = "table",
    published: Path | None = None,
    bounds: bool = False,
) -> None:
    """Compare the runs of one sweep. Only the format "table" ever leaves rows out."""
    with Results(folder, run_ids) as results:
        if not results.rows("SELECT 1 FROM runs LIMIT 1"):
            return
        figures = read_published(published) if published else None
        study, brief = Study.of(results), table_format == "table"
        print_comparison(study, Grouping(bounds=bounds), table_format, figures, brief=brief)


def print_comparison(
    study: Study,
    grouping: Grouping,
    table_format: str,
    published: Published | None = None,
    *,
    brief: bool = False,
) -> None:
    tables: list[Table] = []
    for comparison in comparisons(study, grouping):
        if published and comparison.pooled:
            raise InputError("published values belong to single instances. Leave out --by.")
        if table_format not in DATA_WRITERS:
            tables += _for_people(comparison, published, brief)
        elif published:
            published.add_to(comparison)
            tables.append(comparison.for_scripts(published.columns))
        else:
            tables.append(comparison.for_scripts())
    if table_format == "table" and any(len(p.values("solver")) > 1 for p in study.by_problem()):
        hint = "pipeline compare --test tells whether the solvers really differ."
        tables[-1] = replace(tables[-1], notes=[*tables[-1].notes, hint])
    _print_with_caveats(study, tables, table_format)


def print_significance(study: Study, table_format: str) -> None:
    for_scripts = table_format in DATA_WRITERS
    tables = [significance_table(part, for_scripts=for_scripts) for part in _with_rivals(study)]
    _print_with_caveats(study, tables, table_format)


def print_sooner(study: Study, baseline: str, by: Sequence[str], table_format: str) -> None:
    for_scripts = table_format in DATA_WRITERS
    tables = [
        sooner_table(part, part.only("solver", baseline), by, for_scripts=for_scripts)
        for part in _with_rivals(study)
        if matching(study.cells, "solver", baseline) & set(part.values("solver"))
    ]
    if not any(table.rows for table in tables):
        raise InputError(f'no other solver ran a case and seed for which "{baseline}" has a plan.')
    _print_with_caveats(study, tables, table_format)


def _with_rivals(study: Study) -> list[Study]:
    parts = [part for part in study.by_problem() if len(part.values("solver")) > 1]
    if not parts:
        raise InputError(
            "these runs are of one solver, so there is nothing to set against it. "
            "Sweep into the same folder with another --solver or other parameters."
        )
    return parts


def _print_with_caveats(study: Study, tables: list[Table], table_format: str) -> None:
    print_tables(tables, table_format)
    print_caveats(study)


def _for_people(
    comparison: Comparison, published: Published | None, brief: bool
) -> Iterator[Table]:
    study, grouping = comparison.study, comparison.grouping
    table = comparison.for_people()
    shortened = brief and len(table.rows) > _MOST_ROWS
    yield _furthest_behind(table) if shortened else table
    plain = tuple(grouping.by) == DETAIL and not grouping.across and not grouping.show
    if plain and len(study.values("instance")) > 1:
        overview = Comparison(study, replace(grouping, by=DETAIL[1:])).for_people(
            explained=table.columns
        )
        yield replace(overview, notes=[n for n in overview.notes if n not in table.notes])
    if published and (beside := published_table(study, published)):
        yield beside


def _furthest_behind(table: Table) -> Table:
    def urgency(number: int) -> tuple[bool, float]:
        row = table.rows[number]
        return not row["failed"], -max(row["gap_percent"] or 0, row["behind_percent"] or 0)

    kept = sorted(sorted(range(len(table.rows)), key=urgency)[:_ROWS_TO_LOOK_AT])
    note = (
        f"These are the {len(kept)} of {len(table.rows):,} rows with failures or the largest gaps. "
        "For all of them, run pipeline compare on the results folder."
    )
    return replace(
        table,
        rows=[table.rows[number] for number in kept],
        notes=[note, *table.notes],
        best=frozenset((kept.index(number), key) for number, key in table.best if number in kept),
    )
