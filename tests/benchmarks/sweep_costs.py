"""Processor time that the client spends per batch and per row, from which its reach follows.

Run: python -m tests.benchmarks.sweep_costs
"""

import tempfile
import time
from pathlib import Path
from unittest.mock import patch

from pipeline.catalogue.generators import generate
from pipeline.experiments.clusters import ClusterChoice
from pipeline.experiments.configurations import Configuration
from pipeline.experiments.dispatch import backlog
from pipeline.experiments.dispatch.workers import WorkerPool
from pipeline.experiments.running import run_configurations
from pipeline.planning.run import Case
from pipeline.planning.settings import Settings
from pipeline.results.parquet import list_files, open_file
from pipeline.results.writer import Writer

BATCHES, COMMITS = 1000, 20


def milliseconds_per_batch(folder):
    """Batches of one run. A local scheduler lives in this process, so it is counted too."""
    case, settings = Case(generate("qcsp", {"tasks": 50})), Settings(iterations=10)
    with (
        WorkerPool(ClusterChoice(workers=2)) as workers,
        patch.object(backlog, "_MAX_BATCH_ITEMS", 1),
    ):
        for seeds in (20, 20 + BATCHES):
            began = time.process_time()
            run_configurations(
                [Configuration(case, settings, range(seeds))], folder, workers, sweep=""
            )
        return 1000 * (time.process_time() - began) / BATCHES


def microseconds_per_row(folder):
    """Commits of those rows under new keys, and their compaction."""
    writer, rows = Writer(folder), open_file(list_files(folder / "runs")[0]).read()
    tables = []
    for commit in range(COMMITS):
        keys = [f"{commit:08x}{row:08x}" for row in range(len(rows))]
        tables.append(rows.set_column(0, "run_id", [keys]))
    began = time.process_time()
    for table in tables:
        writer.commit(table)
    writer.compact()
    return 1e6 * (time.process_time() - began) / (COMMITS * len(rows))


def main():
    with tempfile.TemporaryDirectory() as folder:
        print(f"client and scheduler, per batch: {milliseconds_per_batch(Path(folder)):.1f} ms")
        print(f"writer, per row of 50 tasks: {microseconds_per_row(Path(folder)):.0f} µs")


if __name__ == "__main__":
    main()
