"""How two plans differ, and what that costs."""

from collections import Counter
from typing import Any

from pipeline.model.plan import Plan
from pipeline.model.problem import Problem, same_objective
from pipeline.toolkit.solving.contract import MovePrices

# For each row that differs: its changed decisions, old and new. A new row has none.
Changes = dict[str, dict[str, tuple[Any, Any]]]


def changes(problem: Problem, before: Plan, after: Plan) -> Changes:
    earlier, moved = by_name(problem, before), Changes()
    for name, row in by_name(problem, after).items():
        if name not in earlier:
            moved[name] = {}
            continue
        pairs = {key: (getattr(earlier[name], key), getattr(row, key)) for key in problem.decisions}
        if differing := {key: pair for key, pair in pairs.items() if differ(*pair)}:
            moved[name] = differing
    return moved


def differ(old: Any, new: Any) -> bool:
    if isinstance(old, tuple):  # Rows within a row, whose order means nothing.
        return Counter(old) != Counter(new)
    if isinstance(old, int | float) and isinstance(new, int | float):
        return not same_objective(old, new)
    return old != new


def by_name(problem: Problem, plan: Plan) -> dict[str, Any]:
    return {getattr(row, problem.row_key): row for row in plan.rows}


def move_cost(problem: Problem, prices: MovePrices | None, plan: Plan) -> float:
    if prices is None:
        return 0.0
    moves = changes(problem, prices.earlier, plan).values()
    elsewhere = sum(not move.keys().isdisjoint(problem.place) for move in moves)
    return prices.place * elsewhere + prices.start * sum("start" in move for move in moves)
