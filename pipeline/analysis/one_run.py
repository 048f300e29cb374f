"""What ``pipeline solve`` prints: the plan, how good it is, and what moved."""

import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from pipeline.analysis.synthetic import is_synthetic
from pipeline.formats.tables import Table, columns_of, print_table
from pipeline.formats.tables.model import figure
from pipeline.io.plan_sheets import plan_format, plan_rows
from pipeline.model.clock import date_text
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.hashing import whole_numbers
from pipeline.model.instance import Instance
from pipeline.model.problem import Problem
from pipeline.model.wording import counted, printable
from pipeline.problems import PROBLEMS
from pipeline.runs.replan import Changes
from pipeline.runs.run import Result


def print_run(
    ranked: Instance,
    treatment: Treatment,
    result: Result,
    best_known: float | None,
    moves: Changes | None,
    pins: Collection[str],
    table_format: str,
) -> None:
    """In any format but the plain table, standard output holds the plan's rows alone."""
    problem = PROBLEMS[ranked.problem]
    label = f"{ranked.name} ({'synthetic, ' * is_synthetic(ranked)}{treatment.scenario.name})"
    if result.plan is None or result.objective is None:
        print(printable(f"{label}: {result.status}. {result.message}"), file=sys.stderr)
        return
    rows = plan_rows(result.plan, ranked)
    lines = [f"{label}: {' '.join(_quality(problem, result, result.objective, best_known, pins))}"]
    if moves is not None:
        changes = {name: _change_text(ranked, move) for name, move in moves.items()}
        rows = [row | {"change": changes.get(row[problem.row_key], "")} for row in rows]
        new = sum(not move for move in moves.values())
        lines.append(
            f"{counted(len(moves) - new, problem.row_key)} moved, {new} new, "
            f"{len(rows) - len(moves)} as before."
        )
    print_rows(rows, table_format)
    out = sys.stdout if table_format == "table" else sys.stderr
    for line in filter(None, [*lines, result.message]):
        print(printable(line), file=out)


def print_rows(rows: Sequence[Mapping[str, Any]], table_format: str) -> None:
    def plain(value: Any) -> Any:
        return date_text(value) if isinstance(value, datetime) else whole_numbers(value)

    shown = [{key: plain(value) for key, value in row.items()} for row in rows]
    print_table(Table(columns_of(rows[0]), shown), table_format)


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
        yield f"Feasible, and within {gap:.2g}% of the bound{given}, {result.bound:.10g}."
    else:
        yield "Feasible."
    if best_known is not None:
        beaten = (problem.gap_percent(objective, best_known) or 0) < 0
        yield "It beats the best known value," if beaten else "Best known:"
        yield f"{figure(best_known)}."


def _change_text(ranked: Instance, move: Mapping[str, tuple[Any, Any]]) -> str:
    return plan_format(ranked).change_text(ranked, move) or "new"
