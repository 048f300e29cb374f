"""Figures from a publication, to stand beside ours."""

import csv
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pipeline.analysis.comparison import Comparison, Grouping
from pipeline.analysis.study import DETAIL, Study
from pipeline.model.errors import InputError
from pipeline.model.problem import same_objective
from pipeline.model.wording import counted, listed
from pipeline.toolkit.documents.disk import read_text
from pipeline.toolkit.tables import Column, Table
from pipeline.toolkit.tables.model import distinct, side_by_side, snake_case

_REQUIRED = ("instance", "scenario", "value")


@dataclass(frozen=True)
class Published:
    columns: Sequence[Column]  # "published", then whatever else the file has.
    rows: dict[tuple[str, str], dict[str, Any]]  # By instance and scenario.

    def add_to(self, comparison: Comparison) -> None:
        for row, group in zip(comparison.rows, comparison.groups, strict=True):
            key = group[0].key
            row |= self.rows.get((key["instance"], key["scenario"]), {})


def read_published(path: Path | str) -> Published:
    """Read a CSV file with the columns instance, scenario and value, and any others to show."""
    path = Path(path)
    reader = csv.DictReader(io.StringIO(read_text(path)), restval="", skipinitialspace=True)
    try:
        records = [(reader.line_num, record) for record in reader]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: is not CSV ({error}).") from None
    header = reader.fieldnames or []
    if missing := [name for name in _REQUIRED if name not in header]:
        raise InputError(
            f"{path}: has no column {listed(missing)}. Its first line must name "
            f"{listed(_REQUIRED)}, with commas between."
        )
    others = [name for name in header if name not in _REQUIRED]
    keys = distinct(f"published_{snake_case(name)}" for name in others)
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    for line, record in records:
        case, value = (record["instance"], record["scenario"]), _parsed(record["value"])
        if not isinstance(value, float):
            raise InputError(f'{path}, line {line}: value "{record["value"]}" is not a number.')
        if case in rows:
            raise InputError(f"{path}, line {line}: repeats {case[0]} under {case[1]}. Keep one.")
        more = {key: _parsed(record[name]) for key, name in zip(keys, others, strict=True)}
        rows[case] = {"published": value, **more}
    return Published([Column("published"), *map(Column, keys, others)], rows)


def published_table(study: Study, published: Published) -> Table | None:
    """Set the best of each solver beside the published value, with scenarios side by side."""
    comparison = Comparison(study, Grouping(show=["best"]))
    published.add_to(comparison)
    rows = [row for row in comparison.rows if "published" in row]
    if not rows:
        return None
    plain = comparison.for_people()
    labels = [column for column in plain.columns[: plain.labels] if column.key != "solver"]
    solvers = {name: f"ours_{number}" for number, name in enumerate(study.values("solver"))}
    # A column that says the same throughout, such as the source, becomes a note.
    constant = [c for c in published.columns[1:] if len({row[c.key] for row in rows}) == 1]
    merged: dict[tuple[Any, ...], dict[str, Any]] = {}
    for row in rows:
        case = merged.setdefault(tuple(row[axis] for axis in DETAIL[:-1]), dict(row))
        case[solvers[row["solver"]]] = row["best"]
    cases = list(merged.values())
    outcomes = {
        key: [_outcome(study, case.get(key), case["published"]) for case in cases]
        for key in solvers.values()
    }
    table = Table(
        [
            *labels,
            *(column for column in published.columns if column not in constant),
            *(replace(plain.columns[-1], key=key, title=name) for name, key in solvers.items()),
        ],
        cases,
        f"{study.problem.title}: best {study.problem.objective_name} beside the published one",
        [
            *(f"{c.heading.capitalize()}: {c.show(rows[0][c.key])}." for c in constant),
            *(_tally(name, outcomes[key]) for name, key in solvers.items()),
        ],
        frozenset(
            (number, key)
            for key, found in outcomes.items()
            for number, outcome in enumerate(found)
            if outcome == "better"
        ),
        "Bold: better than published.",
        labels=len(labels),
    )
    scenarios = [s for s in study.values("scenario") if any(c["scenario"] == s for c in cases)]
    return side_by_side(table, "scenario", scenarios)


def _outcome(study: Study, ours: float | None, theirs: float) -> str:
    if ours is None:
        return "missing"
    if same_objective(ours, theirs):
        return "equal"
    return "better" if study.problem.shortfall(ours, theirs) < 0 else "worse"


def _tally(solver: str, outcomes: Sequence[str]) -> str:
    kinds = ("better", "equal", "worse", *["missing"] * ("missing" in outcomes))
    counts = listed(f"{outcomes.count(kind)} {kind}" for kind in kinds)
    return f"{solver} against {counted(len(outcomes), 'published value')}: {counts}."


def _parsed(text: str) -> float | str | None:
    try:
        return float(text) if math.isfinite(float(text)) else text
    except ValueError:
        return text or None
