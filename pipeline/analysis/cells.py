"""Runs aggregated over seeds, and over nothing else. Every comparison starts from these cells."""

import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

from pipeline.model.fuzzy.scenarios import CRISP, scenario_definition
from pipeline.model.problem import Problem, same_objective
from pipeline.problems import PROBLEMS
from pipeline.results.claims import JUDGED_RUNS, SIGN
from pipeline.results.reader import ResultsReader
from pipeline.results.schema import CASE_COLUMNS

_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)

BUDGET = ("time_limit", "iteration_limit")
# Runs of one case that agree on these differ by chance alone.
VARIANT = ("solver", "params", *BUDGET, "revision")
_HASH_SHOWN = 8  # Characters.
# A run has overrun if it took longer than FACTOR × its time limit + MARGIN seconds. Less would flag
# sound runs, which need a moment to stop.
_OVERRUN_FACTOR, _OVERRUN_MARGIN = 1.1, 0.1

_CELLS = """
WITH signed AS (
    SELECT *, {sign} AS sign, sign * objective AS cost,
        CASE WHEN status != 'error' AND seconds > {allowed} THEN seconds END AS overrun
    FROM {runs}
), cells AS (
    SELECT {keys}, sign, count(*) AS runs, count(objective) AS plans,
        count(nullif(status = 'optimal', false)) AS optimal,
        count(nullif(status = 'infeasible', false)) AS infeasible,
        count(nullif(status = 'error', false)) AS errors,
        count(contradiction) AS refuted, min(contradiction) AS contradiction,
        count(overrun) AS overran, max(overrun) AS longest_overrun,
        sign * min(cost) AS best, avg(objective) AS mean, sign * max(cost) AS worst,
        stddev_samp(objective) AS std, list(cost) AS costs,
        min(sign * best_known) AS known_cost, max(sign * bound) AS bound_cost,
        avg(seconds) AS seconds, avg(seconds_to_best) AS seconds_to_best,
        arg_min(run_id, CASE WHEN cost IS NOT NULL THEN (cost, seed) END) AS best_run,
        min(CASE WHEN status = 'error' THEN message END) AS message,
        list_distinct(list(concat(host, ' (', cpu, ')'))) AS machines,
        max(started_at) AS last_started, arg_max(code_hash, started_at) AS code_hash
    FROM signed GROUP BY {keys}, sign
), judged AS (
    SELECT * EXCLUDE (known_cost, bound_cost),
        sign * min(known_cost) OVER same_case AS best_known,
        sign * min(sign * best) OVER same_case AS best_found,
        sign * max(bound_cost) OVER same_case AS bound
    FROM cells WINDOW same_case AS (PARTITION BY {case})
)
SELECT * EXCLUDE (sign, costs), len([
    c FOR c IN costs IF c <= sign * best_known + greatest(1e-6, 1e-11 * abs(best_known))
]) AS hits
FROM judged
"""


@dataclass
class Cell:
    """The runs of one solver variant on one case."""

    key: dict[str, Any]  # The stored columns that its runs share.
    runs: int
    plans: int
    optimal: int
    infeasible: int
    errors: int
    refuted: int  # Runs whose claim was dropped; see ``results.claims``.
    contradiction: dict[str, Any] | None  # Of one of them.
    overran: int
    longest_overrun: float | None  # That run's seconds in all.
    best: float | None
    mean: float | None
    worst: float | None
    std: float | None
    best_known: float | None  # This and the next two are of the case, whichever solver ran it.
    best_found: float | None
    bound: float | None
    hits: int
    seconds: float | None
    seconds_to_best: float | None
    best_run: str | None
    message: str | None
    machines: list[str]
    last_started: datetime | None
    labels: dict[str, Any] = field(default_factory=dict)  # By axis; they tell variants apart.
    crisp_best: float | None = None

    def __post_init__(self) -> None:
        self.problem: Problem = PROBLEMS[self.key["problem"]]
        self.case = self.key_on(CASE_COLUMNS)
        self.variant = self.key_on(VARIANT)

    def key_on(self, columns: Iterable[str]) -> tuple[Any, ...]:
        return tuple(map(self.key.__getitem__, columns))

    def labels_on(self, axes: Iterable[str]) -> tuple[Any, ...]:
        return tuple(self.labels[axis] for axis in axes)

    @property
    def reference(self) -> float | None:
        """Return the best known value, or else the best that any run found."""
        return self.best_found if self.best_known is None else self.best_known

    def gap(self, objective: float | None, reference: float | None) -> float | None:
        if objective is None or reference is None:
            return None
        return self.problem.gap_percent(objective, reference)

    @property
    def change_percent(self) -> float | None:
        """Return by how much the best objective exceeds the same solver's under crisp."""
        if self.best is None or not self.crisp_best:
            return None
        unchanged = same_objective(self.best, self.crisp_best)
        return 0.0 if unchanged else 100 * (self.best - self.crisp_best) / abs(self.crisp_best)


def read_cells(results: ResultsReader, run_axes: Sequence[str] = ()) -> list[Cell]:
    keys = [*CASE_COLUMNS, *VARIANT, *run_axes]
    sql = _CELLS.format(
        case=", ".join(CASE_COLUMNS),
        keys=", ".join(keys),
        sign=SIGN,
        runs=JUDGED_RUNS,
        allowed=f"{_OVERRUN_FACTOR} * time_limit + {_OVERRUN_MARGIN}",
    )
    keys.append("code_hash")  # Of the newest run: one revision may have several.
    cells = [Cell({key: row.pop(key) for key in keys}, **row) for row in results.rows(sql)]
    _label(cells)
    _link_to_crisp(cells, run_axes)
    return cells


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def by_label(cells: Iterable[Cell], axis: str) -> dict[Any, list[Cell]]:
    return grouped(cells, lambda cell: cell.labels[axis])


class Qualifier(NamedTuple):
    """Stored columns that can differ under one name, and how a label then says it."""

    axis: str
    columns: tuple[str, ...]
    text: Callable[..., str]
    version_of: str = ""  # What has changed, if a newer value supersedes the older ones.


def budget_text(time_limit: float | None, iterations: int | None) -> str:
    limits = [f"{time_limit:.12g} s"] if time_limit is not None else []
    limits += [f"{iterations} iterations"] if iterations is not None else []
    return " or ".join(limits) or "no limit"


def params_text(params: str | None) -> str:
    pairs = json.loads(params or "{}").items()
    return " ".join(f"{k}={json.dumps(v, ensure_ascii=False)}" for k, v in pairs) or "defaults"


def _definition_text(definition: str | None) -> str:
    spreads = [
        f"{quantity} {ends['low']:+.12g}…{ends['high']:+.12g}{'%' * bool(ends.get('percent'))}"
        for quantity, ends in json.loads(definition or "{}").items()
        if isinstance(ends, dict)
    ]
    return ", ".join(spreads) or "no spread"


def _revision_text(revision: str | None) -> str:
    is_number = str(revision).isdigit() and len(str(revision)) < _HASH_SHOWN
    return f"revision {revision}" if is_number else f"code {str(revision)[:_HASH_SHOWN]}"


QUALIFIERS = (
    Qualifier("instance", ("instance_hash",), lambda h: f"#{str(h)[:_HASH_SHOWN]}", "content"),
    Qualifier("scenario", ("scenario_definition",), _definition_text, "definition"),
    Qualifier("solver", ("params",), params_text),
    Qualifier("solver", BUDGET, budget_text),
    Qualifier("solver", ("revision",), _revision_text, "code"),
)
VERSIONS = [qualifier for qualifier in QUALIFIERS if qualifier.version_of]


def _label(cells: Sequence[Cell]) -> None:
    """Label each cell with its names, followed by whatever differs among cells of one name."""
    for cell in cells:
        cell.labels = dict(cell.key)
    for axis, qualifiers in grouped(QUALIFIERS, lambda qualifier: qualifier.axis).items():
        namesakes = grouped(cells, lambda cell: cell.key_on(("problem", axis)))  # noqa: B023
        for (_, name), group in namesakes.items():
            varying = [q for q in qualifiers if len({cell.key_on(q.columns) for cell in group}) > 1]
            for cell in group if varying else ():
                details = ", ".join(q.text(*cell.key_on(q.columns)) for q in varying)
                cell.labels[axis] = f"{name} ({details})"


def _link_to_crisp(cells: Sequence[Cell], run_axes: Sequence[str]) -> None:
    # No ranking index changes a crisp number, so a crisp run under another one serves as well.
    loosely = ("problem", "instance", "instance_hash", "rounding", *VARIANT, *run_axes)
    strictly = (*loosely, "ranking")
    # Other definitions under that name are other scenarios, and no baseline.
    baseline = (CRISP.name, scenario_definition(CRISP))
    crisp = sorted(
        (cell for cell in cells if cell.key_on(("scenario", "scenario_definition")) == baseline),
        key=lambda cell: cell.key["ranking"],
    )
    best = {cell.key_on(columns): cell.best for cell in crisp for columns in (loosely, strictly)}
    for cell in cells:
        if cell.key["scenario"] != "crisp":
            cell.crisp_best = best.get(cell.key_on(strictly), best.get(cell.key_on(loosely)))
