"""What a user can ask of ``compare``, and the tables that answer it or that end a sweep."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pipeline.analysis.comparison import Comparison, Grouping, comparisons
from pipeline.analysis.published import Published, published_table, read_published
from pipeline.analysis.significance import significance_table
from pipeline.analysis.sooner import sooner_table
from pipeline.analysis.study import DETAIL, Study, matching
from pipeline.model.errors import InputError, notify
from pipeline.model.options import command, option
from pipeline.toolkit.tables import Table

_MOST_ROWS = 120  # Beyond this, a sweep ends with the rows that most need a look.
_ROWS_TO_LOOK_AT = 15


@dataclass(frozen=True)
class CompareOptions:
    by: Sequence[str] = ()
    across: str | None = None
    show: Sequence[str] = ()
    bounds: bool = False
    published: Path | None = None
    test: bool = False
    sooner_than: str | None = None

    def __post_init__(self) -> None:
        run_axes = self.grouping.run_axes
        of_grouping = self.across or self.show or self.bounds or self.published
        if self.test and (self.sooner_than or self.by or of_grouping):
            raise InputError(
                f"{option('test')} prints a table of its own. Combine it only with filters."
            )
        if self.sooner_than and (of_grouping or run_axes):
            raise InputError(
                f"{option('sooner_than')} takes only filters, and {option('by')} with instance "
                "or scenario."
            )

    @property
    def grouping(self) -> Grouping:
        return Grouping(self.by or DETAIL, self.across, self.show, self.bounds)

    def tables(self, study: Study, *, for_scripts: bool, hint: bool = False) -> list[Table]:
        if self.test:
            return [significance_table(p, for_scripts=for_scripts) for p in _with_rivals(study)]
        if self.sooner_than:
            return _sooner(study, self.sooner_than, self.by, for_scripts)
        figures = read_published(self.published) if self.published else None
        return comparison_tables(study, self.grouping, figures, for_scripts=for_scripts, hint=hint)


def comparison_tables(
    study: Study,
    grouping: Grouping,
    published: Published | None = None,
    *,
    for_scripts: bool = False,
    brief: bool = False,
    hint: bool = False,
) -> list[Table]:
    """Make the tables. ``brief`` shortens a long one, and ``hint`` points to the test."""
    if published and published.rows.keys().isdisjoint(
        cell.key_on(("instance", "scenario")) for cell in study.cells
    ):
        notify("no published value matches the instance and scenario of any of these runs.")
    tables: list[Table] = []
    for comparison in comparisons(study, grouping):
        if published and comparison.pooled:
            raise InputError(
                f"published values belong to single instances. Leave out {option('by')}."
            )
        if not for_scripts:
            tables += _for_people(comparison, published, brief)
        elif published:
            published.add_to(comparison)
            tables.append(comparison.for_scripts(published.columns))
        else:
            tables.append(comparison.for_scripts())
    if hint and any(len(substudy.values("solver")) > 1 for substudy in study.by_problem()):
        note = f"{command('compare', test=True)} tells whether the solvers really differ."
        tables[-1] = replace(tables[-1], notes=[*tables[-1].notes, note])
    return tables


def _sooner(study: Study, baseline: str, by: Sequence[str], for_scripts: bool) -> list[Table]:
    tables = [
        sooner_table(substudy, substudy.only("solver", baseline), by, for_scripts=for_scripts)
        for substudy in _with_rivals(study)
        if matching(study.cells, "solver", baseline) & set(substudy.values("solver"))
    ]
    if not any(table.rows for table in tables):
        raise InputError(f'no other solver ran a case and seed for which "{baseline}" has a plan.')
    return tables


def _with_rivals(study: Study) -> list[Study]:
    substudies = [substudy for substudy in study.by_problem() if len(substudy.values("solver")) > 1]
    if not substudies:
        raise InputError(
            "these runs are of one solver, so there is nothing to set against it. "
            f"Sweep into the same folder with another {option('solver')} or other parameters."
        )
    return substudies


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
        f"For all of them, run {command('compare')} on the results folder."
    )
    return replace(
        table,
        rows=[table.rows[number] for number in kept],
        notes=[note, *table.notes],
        best=frozenset((kept.index(number), key) for number, key in table.best if number in kept),
    )
