"""Tells plans apart. Under a time limit, the same run may find another plan when done again."""

import pyarrow as pa

from pipeline.problems import PROBLEMS
from pipeline.problems.base import digest
from pipeline.results.reader import Results

PLAN_COLUMNS = [problem.table for problem in PROBLEMS.values()]


def plan_hashes(runs: pa.Table) -> dict[str, str]:
    """By run_id. The table needs that column, problem, and the ``PLAN_COLUMNS``."""
    batches = runs.select(["run_id", "problem", *PLAN_COLUMNS]).to_batches(256)
    return {
        run["run_id"]: digest(run[PROBLEMS[run["problem"]].table])
        for batch in batches
        for run in batch.to_pylist()
    }


def of_stored_plans(results: Results, replays: pa.Table) -> pa.Table:
    """Without the replays of a plan other than the one that ``results`` holds for their run."""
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
