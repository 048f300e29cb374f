"""A whole sweep: from a workflow to a finished results folder, and what to say about it."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from pipeline.catalogue.best_known import BestKnown
from pipeline.experiments.dispatch.workers import WorkerPool
from pipeline.experiments.running import run_configurations
from pipeline.experiments.workflow.design import Design
from pipeline.model.wording import counted
from pipeline.planning.run import SELF_REFUTED
from pipeline.problems import PROBLEMS
from pipeline.results.claims import JUDGED_RUNS
from pipeline.results.keys import Keys
from pipeline.results.reader import ResultsReader
from pipeline.results.schema import CASE_COLUMNS, treatment_from
from pipeline.results.writer import Writer

_MAX_FAILURES_SHOWN = 5  # More would push the comparison off the screen.


@dataclass(frozen=True)
class FinishedSweep:
    """The outcome of a sweep. Its runs include those that earlier sweeps had already done."""

    folder: Path
    run_ids: Keys
    failed: int
    notices: tuple[str, ...]  # Failures, runs without a plan, and new records.

    def results(self) -> ResultsReader:
        """Open the SQL tables, holding this sweep's runs only."""
        return ResultsReader(self.folder, self.run_ids)


def run_design(chosen: Design, out: Path | str, workers: WorkerPool) -> FinishedSweep:
    """Do the runs that the folder lacks. The pool is closed when they are done."""
    name, text = chosen.stored_copy()
    with workers:
        run_ids = run_configurations(
            chosen.configurations,
            out,
            workers,
            sweep=name,
            workflow_text=text,
            best_known=chosen.best_known,
            timeout=chosen.workflow.timeout,
        )
    if chosen.has_own_best_known:
        update_best_known(Path(out), run_ids, chosen.best_known)
    with ResultsReader(out, run_ids) as results:
        counts = results.rows(f"SELECT status, count(*) AS runs FROM {JUDGED_RUNS} GROUP BY status")
        by_status = {row["status"]: row["runs"] for row in counts}
        notices = (*new_records(results), *_failure_notices(results, by_status))
    return FinishedSweep(Path(out), run_ids, by_status.get("error", 0), notices)


def _failure_notices(results: ResultsReader, by_status: dict[str, int]) -> Iterator[str]:
    if without := by_status.get("no_plan", 0) + by_status.get("infeasible", 0):
        yield (
            f"{counted(without, 'run')} gave no plan ({by_status.get('infeasible', 0):,} proved "
            "that none exists). The column message says why."
        )
    for row in results.rows(
        "SELECT solver, count(*) AS runs FROM runs WHERE starts_with(message, ?) "
        "GROUP BY solver ORDER BY solver",
        [SELF_REFUTED],
    ):
        yield (
            f"In {counted(row['runs'], 'run')}, {row['solver']} claims that no plan exists, and "
            "yet gives a valid one. The plans are kept."
        )
    if failed := by_status.get("error", 0):
        yield f"{counted(failed, 'run')} failed. The same command tries failed runs again."
        for row in results.rows(
            "SELECT solver, message, count(*) AS runs, "
            "min(struct_pack(instance, scenario, seed)) AS one "
            "FROM runs WHERE status = 'error' GROUP BY ALL ORDER BY runs DESC, one LIMIT ?",
            [_MAX_FAILURES_SHOWN],
        ):
            instance, scenario, seed = row["one"].values()
            others = f" and {row['runs'] - 1:,} more" if row["runs"] > 1 else ""
            message = "".join(filter(str.isprintable, " ".join(row["message"].split())))
            yield f"  {row['solver']} on {instance} ({scenario}, seed {seed}){others}: {message}"


def update_best_known(folder: Path, keys: Keys, best_known: BestKnown) -> None:
    """Give runs that were stored earlier the values of a table that is new or has changed."""
    columns = ", ".join(CASE_COLUMNS)
    changes: dict[tuple[str, ...], float] = {}
    hashes = set()
    with ResultsReader(folder, keys) as results:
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


def new_records(results: ResultsReader) -> Iterator[str]:
    """Yield a sentence for each instance and treatment whose best-known value is beaten."""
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
