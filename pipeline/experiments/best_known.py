"""Best-known values in a sweep: added to stored runs, and announced when beaten."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa

from pipeline.catalogue.best_known import BestKnown
from pipeline.problems import PROBLEMS
from pipeline.results.keys import Keys
from pipeline.results.reader import Results
from pipeline.results.schema import CASE_COLUMNS
from pipeline.results.treatments import treatment_from
from pipeline.results.writer import Writer


def update_best_known(folder: Path, keys: Keys, best_known: BestKnown) -> None:
    """Give runs that were stored earlier the values of a table that is new or has changed."""
    columns = ", ".join(CASE_COLUMNS)
    changes: dict[tuple[str, ...], float] = {}
    hashes = set()
    with Results(folder, keys) as results:
        for row in results.rows(f"SELECT DISTINCT {columns}, best_known FROM runs"):
            instance = results.instance(row["instance"], row["instance_hash"])
            ranked = instance.ranked(treatment_from(row))
            hashes.add(ranked.canonical_hash())
            value = best_known.value(ranked)
            if value is not None and value != row["best_known"]:
                changes[tuple(row[name] for name in CASE_COLUMNS)] = value
    best_known.mention_unmatched(hashes)
    if changes:
        Writer(folder).revise(np.sort(keys), lambda table: _with_values(table, changes))


def _with_values(table: pa.Table, values: dict[tuple[str, ...], float]) -> pa.Table:
    revised = ["best_known", "gap_percent"]
    rows = table.select([*CASE_COLUMNS, "objective", *revised]).to_pylist()
    for row in rows:
        value = values.get(tuple(row[name] for name in CASE_COLUMNS))
        if value is not None:
            row["best_known"] = value
            if row["objective"] is not None:
                row["gap_percent"] = PROBLEMS[row["problem"]].gap_percent(row["objective"], value)
    for name in revised:
        column = pa.array([row[name] for row in rows], pa.float64())
        table = table.set_column(table.column_names.index(name), name, column)
    return table


def new_records(results: Results) -> Iterator[str]:
    """A sentence for each instance and treatment whose best-known value is beaten."""
    for problem in PROBLEMS.values():
        sign = 1 if problem.minimise else -1
        for run in results.rows(
            "FROM runs WHERE problem = $1 AND gap_percent IS DISTINCT FROM 0 "
            "AND $2 * objective < $2 * best_known "
            f"QUALIFY row_number() OVER (PARTITION BY {', '.join(CASE_COLUMNS)} "
            "ORDER BY $2 * objective, run_id) = 1 ORDER BY instance, scenario",
            [problem.name, sign],
        ):
            yield (
                f"New record: {run['solver']} beats the best-known {problem.objective_name} of "
                f"{run['instance']} ({run['scenario']}) with {run['objective']:.12g} against "
                f"{run['best_known']:.12g}. Its checked plan is run {run['run_id']}."
            )
