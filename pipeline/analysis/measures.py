"""What a comparison can say about a group of cells."""

from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import Any

from pipeline.analysis.cells import Cell
from pipeline.toolkit.tables.model import FITTED, Column

# By the name that the option ``show`` takes.
MEASURES = {
    "instances": Column("instances"),
    "runs": Column("runs"),
    "failed": Column("failed"),
    "optimal": Column("optimal", "proved"),
    "best": Column("best", spec=FITTED),
    "mean": Column("mean", spec=FITTED),
    "std": Column("std", spec=".2f"),
    "worst": Column("worst", spec=FITTED),
    "known": Column("best_known", "known", FITTED),
    "hits": Column("hits"),
    "gap": Column("gap_percent", "gap %", ".2f"),
    "best-gap": Column("best_gap_percent", "best gap %", ".2f"),
    "behind": Column("behind_percent", "behind %", ".2f"),
    "bound": Column("bound", spec=FITTED),
    "bound-gap": Column("bound_gap_percent", "to bound %", ".2f"),
    "change": Column("change_percent", "change %", "+.2f"),
    "to-best": Column("seconds_to_best", "to best s", ".3f"),
    "seconds": Column("seconds", "run s", ".2f"),
}
# These are in an instance's own units, so they never span cases.
OF_ONE_CASE = ("best", "mean", "std", "worst", "known", "bound")
EXPLANATIONS = {
    "std": "std = spread over seeds",
    "hits": "hits = runs that reach the best known value",
    "gap": "gap = of the mean to the best known value",
    "best-gap": "best gap = of the best seed to the best known value",
    "behind": "behind = gap of the mean to the best plan found here",
    "bound-gap": "to bound = gap of the best seed to the best bound found here",
    "change": "change = of the best from crisp",
    "to-best": "to best = mean time to a run's final plan",
}


def measured(cells: Sequence[Cell]) -> dict[str, Any]:
    """Return all measures by column key. In a mean of percentages, each cell weighs the same."""
    runs, plans = sum(cell.runs for cell in cells), sum(cell.plans for cell in cells)
    errors, infeasible = sum(c.errors for c in cells), sum(c.infeasible for c in cells)
    known = [cell for cell in cells if cell.best_known is not None]
    row = {
        "instances": len({cell.labels["instance"] for cell in cells}),
        "runs": runs,
        "failed": runs - plans,
        "errors": errors,
        "infeasible": infeasible,
        "no_plan": runs - plans - errors - infeasible,
        "refuted": sum(cell.refuted for cell in cells),
        "overran": sum(cell.overran for cell in cells),
        "optimal": sum(cell.optimal for cell in cells),
        "hits": sum(cell.hits for cell in known) if known else None,
        "gap_percent": _mean(cell.gap(cell.mean, cell.best_known) for cell in known),
        "best_gap_percent": _mean(cell.gap(cell.best, cell.best_known) for cell in known),
        "behind_percent": _mean(cell.gap(cell.mean, cell.best_found) for cell in cells),
        "bound_gap_percent": _mean(cell.gap(cell.best, cell.bound) for cell in cells),
        "change_percent": _mean(cell.change_percent for cell in cells),
        "seconds_to_best": _mean(cell.seconds_to_best for cell in cells),
        "seconds": _mean(cell.seconds for cell in cells),
    }
    if len(cells) == 1:
        row |= {MEASURES[name].key: getattr(cells[0], MEASURES[name].key) for name in OF_ONE_CASE}
    return row


def _mean(values: Iterable[float | None]) -> float | None:
    present = [value for value in values if value is not None]
    return fmean(present) if present else None
