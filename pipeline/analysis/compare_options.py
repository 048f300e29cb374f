"""What a user can ask of ``compare``, and the tables that answer it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pipeline.analysis.compare import Grouping
from pipeline.analysis.published import read_published
from pipeline.analysis.sooner import sooner_table
from pipeline.analysis.study import DETAIL, Study, matching
from pipeline.analysis.summary import comparison_tables
from pipeline.analysis.verdicts import significance_table
from pipeline.model.errors import InputError
from pipeline.toolkit.tables import Table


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
            raise InputError("--test prints a table of its own. Combine it only with filters.")
        if self.sooner_than and (of_grouping or run_axes):
            raise InputError(
                "--sooner-than takes only filters, and --by with instance or scenario."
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


def _sooner(study: Study, baseline: str, by: Sequence[str], for_scripts: bool) -> list[Table]:
    tables = [
        sooner_table(part, part.only("solver", baseline), by, for_scripts=for_scripts)
        for part in _with_rivals(study)
        if matching(study.cells, "solver", baseline) & set(part.values("solver"))
    ]
    if not any(table.rows for table in tables):
        raise InputError(f'no other solver ran a case and seed for which "{baseline}" has a plan.')
    return tables


def _with_rivals(study: Study) -> list[Study]:
    parts = [part for part in study.by_problem() if len(part.values("solver")) > 1]
    if not parts:
        raise InputError(
            "these runs are of one solver, so there is nothing to set against it. "
            "Sweep into the same folder with another --solver or other parameters."
        )
    return parts
