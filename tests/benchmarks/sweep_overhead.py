"""Runs of 0.2 s: how busy the workers are, and the sweep against a bare multiprocessing.Pool.

Run: python -m tests.benchmarks.sweep_overhead [RUNS]
"""

import multiprocessing
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

WORKERS, SECONDS = 2, 0.2
WEEK = {"vessels": 40}  # Too hard for a run to end early.


@cache
def case():
    from pipeline.catalogue.generators import generate
    from pipeline.planning.run import Case

    return Case(generate("tbap", WEEK))


def one_run(seed):
    from pipeline.planning.run import run
    from pipeline.planning.settings import Settings

    return run(case(), Settings(time_limit=SECONDS), seed).objective


def bare_pool(runs):
    with multiprocessing.Pool(WORKERS) as pool:
        pool.map(one_run, range(1, runs + 1), chunksize=1)


def timed(action, *arguments, **options):
    began = time.perf_counter()
    action(*arguments, **options)
    return time.perf_counter() - began


def main(runs=300):
    from pipeline.results.reader import ResultsReader
    from tests.experiments.support import workflow_file
    from tests.support.commands import pipeline

    one_run(1)  # Compiles, if that is still to do.
    program = f"from tests.benchmarks.sweep_overhead import bare_pool; bare_pool({runs})"
    pool = timed(subprocess.run, [sys.executable, "-c", program], check=True)
    with tempfile.TemporaryDirectory() as name:
        week = {"generate": "tbap", **WEEK}
        workflow = workflow_file(Path(name), instances=week, seeds=runs, time_limit=SECONDS)
        sweep = timed(pipeline, "sweep", workflow, "--workers", WORKERS, "--out", name)
        [row] = ResultsReader(name).rows(
            "SELECT sum(seconds) AS searching, "
            "max(epoch(started_at) + seconds) - min(epoch(started_at)) AS span FROM runs"
        )
    print(f"{runs} runs of {row['searching'] / runs:.3f} s on {WORKERS} workers")
    print(f"searching, first run to last: {row['searching'] / WORKERS / row['span']:.1%}")
    print(f"whole commands: sweep {sweep:.1f} s, pool {pool:.1f} s, ratio {sweep / pool:.3f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
