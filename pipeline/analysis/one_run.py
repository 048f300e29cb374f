"""What ``pipeline solve`` prints: the plan, how good it is, and what moved."""

import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from pipeline.analysis.synthetic import is_synthetic
from pipeline.files.plan_sheets import plan_format
from pipeline.model.clock import date_text
from pipeline.model.hashing import whole_numbers
from pipeline.model.instance import Instance
from pipeline.model.problem import Problem
from pipeline.model.wording import counted, listed, printable
from pipeline.planning.replan import Replanning
from pipeline.planning.replanning.changes import Changes, changes
from pipeline.planning.run import Result
from pipeline.problems import PROBLEMS
from pipeline.toolkit.parts.plan_format import TableRows
from pipeline.toolkit.tables import Column, Table, print_table
from pipeline.toolkit.tables.model import figure

_TITLES = {"arrival": "ETA", "due": "ETD", "wait_hours": "wait h", "late_hours": "late h"}
_WEAK_BOUND = 20  # Percent. A bound that is further off says more about itself than about the plan.


def run_label(ranked: Instance, scenario: str) -> str:
    return f"{ranked.name} ({'synthetic, ' * is_synthetic(ranked)}{scenario})"


def with_changes(
    rows: TableRows, replanning: Replanning, result: Result
) -> tuple[TableRows, list[str]]:
    """The rows with a column that says what changed, and the sentences that sum it up."""
    if not (replanning.given and result.plan):
        return rows, []
    problem, ranked = replanning.case.problem, replanning.case.ranked
    moves = changes(problem, replanning.given, result.plan)
    texts = {
        name: plan_format(ranked).change_text(ranked, move) or "new" for name, move in moves.items()
    }
    rows = [row | {"change": texts.get(row[problem.row_key], "")} for row in rows]
    new = sum(not move for move in moves.values())
    moved = counted(len(moves) - new, problem.row_key)
    counts = f"{moved} moved, {new} new, {len(rows) - len(moves)} as before."
    return rows, [counts, *_what_moving_saves(replanning, result, moves)]


def _what_moving_saves(replanning: Replanning, result: Result, moves: Changes) -> Iterator[str]:
    place, prices = replanning.case.problem.place, replanning.prices
    if not (prices and any(moves.values())):
        return
    elsewhere = [name for name, move in moves.items() if not move.keys().isdisjoint(place)]
    yield (
        f"Another place for: {listed(elsewhere, 12)}."
        if elsewhere
        else "Every vessel keeps its place."
    )
    if result.saving:
        yield f"That gains {result.saving:.6g} over the best plan found that keeps the places."
    yield (
        f"The changes are priced at {result.move_cost or 0:.6g}, beside the objective: "
        f"{prices.place:g} for another place (--move-price), {prices.start:g} for another start."
    )


def print_run(rows: TableRows, lines: Sequence[str], table_format: str) -> None:
    """In any format but the plain table, standard output holds the plan's rows alone."""
    if table_format == "table":  # Sentences would make it too wide.
        lines = [*(f"{row['vessel']}: {row['why']}." for row in rows if row.get("why")), *lines]
        rows = [{key: value for key, value in row.items() if key != "why"} for row in rows]
    print_table(table_for_people(rows, brief=table_format == "table"), table_format)
    out = sys.stdout if table_format == "table" else sys.stderr
    for line in filter(None, lines):
        print(printable(line), file=out)


def table_for_people(
    rows: Sequence[Mapping[str, Any]], title: str = "", brief: bool = True
) -> Table:
    """``brief`` leaves out the name of the only quay."""

    def plain(value: Any) -> Any:
        return date_text(value) if isinstance(value, datetime) else whole_numbers(value)

    shown = [{key: plain(value) for key, value in row.items()} for row in rows]
    keys = dict.fromkeys(key for row in rows for key in row)
    if brief and len({row.get("quay") for row in rows}) == 1:
        keys.pop("quay", None)
    return Table([Column(key, _TITLES.get(key, "")) for key in keys], shown, title)


def quality(
    ranked: Instance, result: Result, best_known: float | None, pins: Collection[str]
) -> str:
    problem, objective = PROBLEMS[ranked.problem], result.objective or 0
    return " ".join(_quality(problem, result, objective, best_known, pins))


def _quality(
    problem: Problem,
    result: Result,
    objective: float,
    best_known: float | None,
    pins: Collection[str],
) -> Iterator[str]:
    given = " with these pins" if pins else ""
    yield f"{problem.objective_name} {figure(objective)} in {result.seconds:.2f} s."
    if result.status == "optimal":
        yield f"Proved optimal{given}."
    elif result.bound is not None and (gap := problem.gap_percent(objective, result.bound)):
        near = (
            f"and within {gap:.2g}% of the bound"
            if gap < _WEAK_BOUND
            else "but not proved best. The bound"
        )
        yield f"Feasible, {near}{given}{',' if gap < _WEAK_BOUND else ' is'} {result.bound:.10g}."
    else:
        yield "Feasible."
    if best_known is not None:
        beaten = (problem.gap_percent(objective, best_known) or 0) < 0
        yield "It beats the best known value," if beaten else "Best known:"
        yield f"{figure(best_known)}."
