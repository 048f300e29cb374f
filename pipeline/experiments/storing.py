"""Stores a result that was found outside a sweep, such as by replanning."""

import json
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from pipeline import __version__
from pipeline.experiments.configurations import Configuration, RunInventory
from pipeline.experiments.identity import configuration_id
from pipeline.experiments.solve_work import SolveWork
from pipeline.model.hashing import digest, json_cell
from pipeline.planning.run import Case, Result
from pipeline.planning.settings import Settings
from pipeline.results.reader import Results, StoredRun
from pipeline.results.schema import FORMAT_VERSION
from pipeline.results.writer import Writer


def store_result(
    case: Case, settings: Settings, seed: int, result: Result, out: Path, sweep: str
) -> StoredRun:
    """Its ``params`` name the plan, so that no sweep takes it for a run of its own."""
    [pending] = RunInventory([Configuration(case, settings)], np.empty(0, np.uint64)).pending
    plan = digest(result.plan and result.plan.to_data())
    columns = {
        **pending.columns,
        "params": json_cell(json.loads(pending.columns["params"]) | {"replanned": plan}),
        "best_known": None,
        "sweep": sweep,
        "version": __version__,
        "format_version": FORMAT_VERSION,
        "started_at": datetime.now(UTC).replace(tzinfo=None),
    }
    row = SolveWork(case, pending.settings, configuration_id(columns), columns).row(seed, result)
    writer = Writer(out)
    with writer.folder.writing():
        writer.folder.keep_instance(case.instance)
    writer.commit(writer.dataset.table([row]))
    with Results(out, [row["run_id"]]) as results:
        return next(iter(results.runs([row["run_id"]])))
