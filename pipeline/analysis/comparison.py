"""Comparison tables: one for each problem, grouped by any axes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pipeline.analysis.caveats import failure_note, synthetic_note
from pipeline.analysis.cells import QUALIFIERS, grouped
from pipeline.analysis.measures import EXPLANATIONS, MEASURES, OF_ONE_CASE, measured
from pipeline.analysis.study import CELL_AXES, DEFUZZIFICATION, DETAIL, RUN_AXES, Study, order
from pipeline.model.errors import InputError
from pipeline.model.fuzzy.ranking import DEFAULT_RANKING, DEFAULT_ROUNDING
from pipeline.model.options import option
from pipeline.model.problem import same_objective
from pipeline.model.wording import counted, listed, unknown
from pipeline.results.schema import CASE_COLUMNS
from pipeline.toolkit.tables import Column, Table, TableRow, columns_of
from pipeline.toolkit.tables.model import side_by_side

_AXES = (*CELL_AXES, *RUN_AXES)
_USUAL = (DEFAULT_RANKING, DEFAULT_ROUNDING)
_LEFT_OUT_AT_ZERO = ("failed", "optimal")


@dataclass(frozen=True)
class Grouping:
    by: Sequence[str] = DETAIL
    across: str | None = None  # The axis whose values stand side by side.
    show: Sequence[str] = ()  # Names of measures. By default, those that say something.
    bounds: bool = False

    def __post_init__(self) -> None:
        for kind, names, known in (("axis", self.axes, _AXES), ("measure", self.show, MEASURES)):
            for name in names:
                if name not in known:
                    raise InputError(unknown(kind, name, known))
        if self.across == "problem":
            raise InputError("problems cannot stand side by side: their objectives are unrelated.")

    @property
    def axes(self) -> list[str]:
        return list(dict.fromkeys([*self.by, *filter(None, [self.across])]))

    @property
    def run_axes(self) -> list[str]:
        return [axis for axis in self.axes if axis in RUN_AXES]


class Comparison:
    """The runs of one problem in groups, each with its measures."""

    def __init__(self, study: Study, grouping: Grouping) -> None:
        self.study, self.grouping = study, grouping
        self.axes = _axes(study, grouping)
        cells = sorted(study.cells, key=lambda cell: order(cell, self.axes))
        self.groups = list(grouped(cells, lambda cell: cell.labels_on(self.axes)).values())
        self.pooled = any(len(group) > 1 for group in self.groups)
        self.rows = [
            {axis: group[0].labels[axis] for axis in self.axes} | measured(group)
            for group in self.groups
        ]
        if self.pooled and (raw := [name for name in grouping.show if name in OF_ONE_CASE]):
            raise InputError(
                f'"{raw[0]}" is in the units of one instance, but these groups pool '
                f"{listed(self._pooled_axes())}. Show gap or behind, or add to {option('by')}."
            )

    def for_people(self, more: Sequence[Column] = (), explained: Sequence[Column] = ()) -> Table:
        """Make a table in which labels tell variants apart, and constant axes move to the title."""
        across = self.grouping.across
        shown = [axis for axis in self.axes if axis not in self._in_title()]
        names = self.grouping.show or self._informative_measures()
        new = [name for name in names if name in EXPLANATIONS and MEASURES[name] not in explained]
        key = [f"Key: {'; '.join(EXPLANATIONS[name] for name in new)}."] if new else []
        best, best_means = self._best()
        table = Table(
            [*columns_of(shown), *(MEASURES[name] for name in names), *more],
            self.rows,
            self._title(),
            [*self._notes(), *key],
            best,
            best_means,
            labels=len(shown),
        )
        if across in shown:
            return side_by_side(table, across, self.study.values(across), self._shared_keys())
        return table

    def for_scripts(self, more: Sequence[Column] = ()) -> Table:
        """Make a table with the stored names under the stored columns' keys, and every measure."""
        if self.grouping.across:
            wide = self.for_people(more)
            fixed = {"problem": self.study.problem.name} | self._in_title()
            rows = [fixed | dict(row) for row in wide.rows]
            return Table([*columns_of(fixed), *wide.columns], rows, notes=self._notes())
        qualifying = (c for a in self.axes for q in QUALIFIERS if q.axis == a for c in q.columns)
        stored = ["problem", *self.axes]
        stored += ["code_hash" if column == "revision" else column for column in qualifying]
        names = [name for name in MEASURES if not (self.pooled and name in OF_ONE_CASE)]
        keys = [MEASURES[name].key for name in self.grouping.show or names]
        keys += [] if self.grouping.show else ["errors", "infeasible", "no_plan"]
        added = ["revision"] * ("solver" in self.axes)  # Last, so the others keep their places.
        rows = [
            row | {column: group[0].key[column] for column in stored + added}
            for row, group in zip(self.rows, self.groups, strict=True)
        ]
        flags = [] if self.grouping.show else ["refuted", "overran"]
        columns = [*columns_of(stored + keys), *more, *columns_of(added + flags)]
        return Table(columns, rows, notes=self._notes())

    def _informative_measures(self) -> list[str]:
        wide = self.grouping.across is not None
        if self.pooled:
            names = ["instances", "runs", "failed", "optimal", "hits", "gap", "behind"]
        else:
            names = ["runs", "failed", "optimal", "best", "mean", "std", "known", "hits", "gap"]
        names += ["bound", "bound-gap"][self.pooled :] if self.grouping.bounds else []
        names += ["change", "to-best", "seconds"]
        left_out = {"runs", "optimal", "hits", "std", "seconds"} if wide else set()
        if all(cell.best_known is not None for cell in self.study.cells):
            left_out.add("behind")
        if "scenarios" in self._pooled_axes():
            left_out.add("change")  # Rises and falls would cancel.
        if self._equal_runs():
            left_out.add("runs")
        return [name for name in names if name not in left_out and self._is_informative(name)]

    def _is_informative(self, name: str) -> bool:
        values = (row.get(MEASURES[name].key) for row in self.rows)
        if name in _LEFT_OUT_AT_ZERO:
            return any(values)
        return name in ("best", "mean", "std") or any(value is not None for value in values)

    def _shared_keys(self) -> list[str]:
        return [] if self.grouping.across in CASE_COLUMNS else ["best_known", "bound"]

    def _in_title(self) -> dict[str, str]:
        """Return the axes with one value. A wide table, short of room, gives up more of them."""
        across = self.grouping.across
        axes = [axis for axis in (DETAIL[1:] if across else DEFUZZIFICATION) if axis != across]
        return {axis: values[0] for axis in axes if len(values := self.study.values(axis)) == 1}

    def _equal_runs(self) -> bool:
        return not self.pooled and len({row["runs"] for row in self.rows}) == 1

    def _title(self) -> str:
        problem = self.study.problem
        sense = "lower" if problem.minimise else "higher"
        fixed = [
            f", {axis} {value}" for axis, value in self._in_title().items() if value not in _USUAL
        ]
        if self._equal_runs():
            fixed.append(f", {counted(self.rows[0]['runs'], 'run')} each")
        if self.pooled:
            instances = counted(len(self.study.values("instance")), "instance")
            return f"{problem.title}: means over {instances}{''.join(fixed)}"
        return f"{problem.title}: {problem.objective_name} ({sense} is better){''.join(fixed)}"

    def _pooled_axes(self) -> list[str]:
        return [
            f"{axis}s"
            for axis in DETAIL
            if any(len({cell.labels[axis] for cell in group}) > 1 for group in self.groups)
        ]

    def _notes(self) -> list[str]:
        notes = [*synthetic_note(self.study), *failure_note(self.study)]
        if not self.pooled:
            return notes
        notes.append(f"Each row pools {listed(self._pooled_axes())}.")
        known = {cell.case: cell.best_known is not None for cell in self.study.cells}
        if 0 < sum(known.values()) < len(known):
            share = f"{sum(known.values()):,} of {len(known):,}"
            notes.append(f"Hits and gaps cover the {share} cases that have a best known value.")
        if any(not self._same_cases(rivals) for rivals in self._rivals()):
            notes.append("The solvers ran different cases, so their means do not compare.")
        return notes

    def _rivals(self) -> list[list[int]]:
        """Return the sets of rows that differ in the solver alone."""
        others = [axis for axis in self.axes if axis != "solver"]
        rows = grouped(range(len(self.rows)), lambda n: tuple(self.rows[n][a] for a in others))
        return [numbers for numbers in rows.values() if len(numbers) > 1]

    def _same_cases(self, numbers: Sequence[int]) -> bool:
        return len({frozenset(cell.case for cell in self.groups[n]) for n in numbers}) == 1

    def _best(self) -> tuple[frozenset[tuple[int, str]], str]:
        rivals = [numbers for numbers in self._rivals() if self._same_cases(numbers)]
        if not rivals:
            hit = (n for n, row in enumerate(self.rows) if row["hits"] and not self.pooled)
            return frozenset((n, "best") for n in hit), "Bold: reaches the best known value."
        sign = 1 if self.pooled or self.study.problem.minimise else -1  # Gaps are best when low.
        judged = ("gap_percent", "behind_percent") if self.pooled else ("best", "mean")
        marks = [
            (number, key)
            for key in judged
            for numbers in rivals
            for number in _leaders({n: self.rows[n] for n in numbers}, key, sign)
        ]
        return frozenset(marks), "Bold: the best of the solvers."


def comparisons(study: Study, grouping: Grouping) -> list[Comparison]:
    return [Comparison(substudy, grouping) for substudy in study.by_problem()]


def _axes(study: Study, grouping: Grouping) -> list[str]:
    """Return the axes that were asked for, and after the scenario whatever splits it."""
    axes = [axis for axis in grouping.axes if axis != "problem"]
    if "scenario" in axes:
        after = axes.index("scenario") + 1
        axes[after:after] = [axis for axis in study.scenario_axes() if axis not in axes]
    return axes


def _leaders(rows: dict[int, TableRow], key: str, sign: int) -> list[int]:
    """Return the best rows. A mean over fewer plans flatters, so failing least comes first."""
    costs: dict[int, tuple[float, Any]] = {
        number: (0 if key == "best" else row["failed"] / row["runs"], sign * row[key])
        for number, row in rows.items()
        if row[key] is not None
    }
    failures, lowest = min(costs.values(), default=(0, 0))
    return [n for n, (f, cost) in costs.items() if f == failures and same_objective(cost, lowest)]
