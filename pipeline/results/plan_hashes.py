"""Tells plans apart. Under a time limit, the same run may find another plan when done again."""

from collections.abc import Collection, Iterable
from typing import Any

import pyarrow as pa

from pipeline.model.hashing import digest
from pipeline.problems import PROBLEMS
from pipeline.results.reader import ResultsReader

PLAN_COLUMNS = [problem.table for problem in PROBLEMS.values()]


def plan_hashes(runs: pa.Table) -> dict[str, str]:
    """Hash each plan, by run id. The table needs run_id, problem and the ``PLAN_COLUMNS``."""
    batches = runs.select(["run_id", "problem", *PLAN_COLUMNS]).to_batches(256)
    return {run["run_id"]: _plan_hash(run) for batch in batches for run in batch.to_pylist()}


def _plan_hash(run: dict[str, Any]) -> str:
    """Hash a plan without its empty fields, so that a new optional field changes no hash."""
    problem = PROBLEMS[run["problem"]]
    kept, rows = problem.row_type.hashed_when_empty, run[problem.table] or ()
    return digest(_filled(rows, kept))


def _filled(rows: Iterable[dict[str, Any]], kept: Collection[str] = ()) -> list[dict[str, Any]]:
    return [
        {
            k: _filled(v) if isinstance(v, list) else v
            for k, v in row.items()
            if v is not None or k in kept
        }
        for row in rows
    ]


def of_stored_plans(results: ResultsReader, replays: pa.Table) -> pa.Table:
    """Drop the replays of a plan other than the one that ``results`` holds for their run."""
    if not len(replays) or "plan_hash" not in replays.column_names:
        return replays
    runs = results.arrow(
        f"SELECT run_id, problem, {', '.join(PLAN_COLUMNS)} FROM stored.runs "
        "WHERE run_id IN (SELECT unnest(?::VARCHAR[]))",
        [replays["run_id"].unique().to_pylist()],
    )
    stored = plan_hashes(runs)
    replayed = zip(replays["run_id"].to_pylist(), replays["plan_hash"].to_pylist(), strict=True)
    return replays.filter([plan in (None, stored.get(run_id)) for run_id, plan in replayed])
