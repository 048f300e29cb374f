"""The tables of a comparison, such as the one that ends a sweep."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from pipeline.analysis.caveats import print_caveats
from pipeline.analysis.compare import Comparison, Grouping, comparisons
from pipeline.analysis.published import Published, published_table, read_published
from pipeline.analysis.study import DETAIL, Study
from pipeline.model.errors import InputError, notify
from pipeline.results.keys import Keys
from pipeline.results.reader import Results
from pipeline.toolkit.tables import DATA_WRITERS, Table, print_tables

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
        for_scripts = table_format in DATA_WRITERS
        tables = comparison_tables(
            study,
            Grouping(bounds=bounds),
            figures,
            for_scripts=for_scripts,
            brief=brief,
            hint=brief,
        )
        print_tables(tables, table_format)
        print_caveats(study)


def comparison_tables(
    study: Study,
    grouping: Grouping,
    published: Published | None = None,
    *,
    for_scripts: bool = False,
    brief: bool = False,
    hint: bool = False,
) -> list[Table]:
    """``brief`` shortens a long table, and ``hint`` points a terminal's user to the test."""
    if published and published.rows.keys().isdisjoint(
        cell.part(("instance", "scenario")) for cell in study.cells
    ):
        notify("no published value matches the instance and scenario of any of these runs.")
    tables: list[Table] = []
    for comparison in comparisons(study, grouping):
        if published and comparison.pooled:
            raise InputError("published values belong to single instances. Leave out --by.")
        if not for_scripts:
            tables += _for_people(comparison, published, brief)
        elif published:
            published.add_to(comparison)
            tables.append(comparison.for_scripts(published.columns))
        else:
            tables.append(comparison.for_scripts())
    if hint and any(len(part.values("solver")) > 1 for part in study.by_problem()):
        note = "pipeline compare --test tells whether the solvers really differ."
        tables[-1] = replace(tables[-1], notes=[*tables[-1].notes, note])
    return tables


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
