"""The runs of a results folder that a table, a test or a chart is about."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Any, Self

import pyarrow as pa

from pipeline.analysis.cells import VARIANT, VERSIONS, Cell, by_label, grouped, read_cells
from pipeline.analysis.synthetic import synthetic_names
from pipeline.model.errors import InputError
from pipeline.model.fuzzy.scenarios import SCENARIOS
from pipeline.model.problem import Problem
from pipeline.model.wording import printable, unknown
from pipeline.results.folder import ResultsFolder
from pipeline.results.reader import ResultsReader
from pipeline.results.schema import CASE_COLUMNS, RUNS

DEFUZZIFICATION = ("ranking", "rounding")  # How a scenario's vague times become numbers.
DETAIL = ("instance", "scenario", *DEFUZZIFICATION, "solver")
CELL_AXES = ("problem", *DETAIL)
RUN_AXES = ("seed", "sweep", "host", "cpu")


@dataclass(frozen=True)
class Selection:
    """Names or shell patterns by axis. ``latest`` leaves out what a later change superseded."""

    patterns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    latest: bool = False


@dataclass(frozen=True)
class Study:
    results: ResultsReader
    cells: Sequence[Cell]
    synthetic: frozenset[str]  # Names of instances.

    @classmethod
    def of(
        cls,
        results: ResultsReader,
        selection: Selection | None = None,
        run_axes: Sequence[str] = (),
    ) -> Self:
        selection = selection or Selection()
        cells = read_cells(results, run_axes)
        if not cells:
            raise InputError(f"{results.folder} holds no runs yet. Run a sweep, or let it finish.")
        chosen = {
            axis: {label for pattern in patterns for label in matching(cells, axis, pattern)}
            for axis, patterns in selection.patterns.items()
        }
        for axis, labels in chosen.items():
            cells = [cell for cell in cells if not labels or cell.labels[axis] in labels]
        if selection.latest:
            cells = _latest(cells)
        if not cells:
            raise InputError("no run matches all of these choices together. Leave one out.")
        cells.sort(key=lambda cell: order(cell, (*CELL_AXES, *run_axes)))
        return cls(results, cells, synthetic_names(ResultsFolder(results.folder).instances))

    @property
    def problem(self) -> Problem:
        """Return the problem of a study that ``by_problem`` gave."""
        return self.cells[0].problem

    def by_problem(self) -> list[Self]:
        return [replace(self, cells=cells) for cells in by_label(self.cells, "problem").values()]

    def values(self, axis: str) -> list[Any]:
        """List the labels on an axis, in the order of a table."""
        labels = {cell.labels[axis] for cell in self.cells}
        return sorted(labels, key=lambda label: _rank(axis, label))

    def scenario_axes(self) -> list[str]:
        """List the scenario's axis, and those of rankings and roundings where they split it."""
        return ["scenario", *(axis for axis in DEFUZZIFICATION if len(self.values(axis)) > 1)]

    def only(self, axis: str, pattern: str) -> str:
        """Return the one label that a user's name or pattern means."""
        labels = sorted(matching(self.cells, axis, pattern))
        if len(labels) > 1:
            choices = ", ".join(f'"{printable(label)}"' for label in labels)
            raise InputError(f'{axis} "{pattern}" is ambiguous. Choose from {choices}.')
        return labels[0]

    def on_shared_cases(self, solvers: Sequence[str] = ()) -> Self:
        """Keep these solvers, by default all, on the cases that each ran, which may be none."""
        solvers = solvers or self.values("solver")
        chosen = (cell for cell in self.cells if cell.labels["solver"] in solvers)
        cases = grouped(chosen, lambda cell: cell.case).values()
        return replace(self, cells=[c for case in cases if len(case) == len(solvers) for c in case])

    def comparable_by_problem(self) -> list[Self]:
        """Keep for each problem the cases that every solver ran, unless none has a plan."""
        substudies = (substudy.on_shared_cases() for substudy in self.by_problem())
        return [substudy for substudy in substudies if any(cell.plans for cell in substudy.cells)]

    def over_runs(self, sql: str) -> pa.Table:
        """Query ``cell_runs``: the stored runs, with ``cell``, their place in ``cells``."""
        keys = [*CASE_COLUMNS, *VARIANT]
        schema = pa.schema([*(RUNS.schema.field(key) for key in keys), ("cell", pa.int64())])
        rows = [{**cell.key, "cell": number} for number, cell in enumerate(self.cells)]
        self.results.connection.register("study_cells", pa.Table.from_pylist(rows, schema))
        same = " AND ".join(f"r.{key} IS NOT DISTINCT FROM c.{key}" for key in keys)
        joined = f"SELECT r.*, c.cell FROM stored.runs r JOIN study_cells c ON {same}"
        return self.results.arrow(f"WITH cell_runs AS ({joined}) {sql}")


def order(cell: Cell, axes: Iterable[str]) -> list[Any]:
    return [_rank(axis, cell.labels[axis]) for axis in axes]


@lru_cache(maxsize=65536)
def _rank(axis: str, label: Any) -> tuple[Any, ...]:
    """Sort scenarios as the paper has them, and anything else by name, with k13 before k102."""
    known = list(SCENARIOS) if axis == "scenario" else []
    pieces = re.split(r"([0-9]{1,18}(?:\.[0-9]{1,18})?)", str(label).casefold())
    natural = [float(piece) if place % 2 else piece for place, piece in enumerate(pieces)]
    return known.index(label) if label in known else len(known), natural, str(label)


def matching(cells: Sequence[Cell], axis: str, pattern: str) -> set[str]:
    """Return the labels that match. A name that exists is taken literally, not as a pattern."""
    names = {(cell.key[axis], cell.labels[axis]) for cell in cells}
    found = {label for name, label in names if pattern in (name, label)}
    found = found or {label for _, label in names if fnmatchcase(label, pattern)}
    if not found:
        known = sorted({printable(name) for name, _ in names})
        raise InputError(f"these results: {unknown(axis, pattern, known)}")
    return found


def _latest(cells: list[Cell]) -> list[Cell]:
    by_age = sorted(cells, key=lambda cell: cell.last_started or datetime.min)
    for version in VERSIONS:
        name = ("problem", version.axis)
        newest = {cell.key_on(name): cell.key_on(version.columns) for cell in by_age}
        cells = [
            cell for cell in cells if newest[cell.key_on(name)] == cell.key_on(version.columns)
        ]
    return cells
