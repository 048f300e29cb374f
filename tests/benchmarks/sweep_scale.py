"""Very many runs of a millisecond: their rate, the client's memory, resuming and comparing.

Run: python -m tests.benchmarks.sweep_scale [RUNS [SOLVER [TASKS]]]
"""

import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from pipeline.results.reader import ResultsReader
from tests.benchmarks.sweep_overhead import timed
from tests.experiments.support import started, workflow_file
from tests.support.commands import pipeline

INSTANCES = 10


def seconds_and_peak_megabytes(command, log):
    began, peak = time.perf_counter(), 0
    with started(*command, log=log) as client:
        while client.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, client.memory_info().rss)
            time.sleep(0.02)
    assert client.returncode == 0, log.read_text()
    return time.perf_counter() - began, peak / 1e6


def main(runs="100000", solver="vns", tasks="20"):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        vessels = {"generate": "qcsp", "tasks": int(tasks), "seed": list(range(INSTANCES))}
        workflow = workflow_file(folder, instances=vessels, solvers=solver, time_limit=0.001)
        pipeline("sweep", workflow, "--out", folder / "compiling")
        out = folder / "results"
        seeds = int(runs) // INSTANCES
        command = ["sweep", workflow, "--seeds", seeds, "--workers", 2, "--out", out]
        seconds, memory = seconds_and_peak_megabytes(command, folder / "log")
        [row] = ResultsReader(out).rows("SELECT count(*) AS runs, avg(seconds) AS mean FROM runs")
        sizes = [part.stat().st_size for part in (out / "runs").iterdir()]
        print(f"{row['runs']:,} runs of {1000 * row['mean']:.2f} ms in {seconds:.1f} s")
        print(f"{row['runs'] / seconds:,.0f} runs a second; the client's peak: {memory:.0f} MB")
        print(f"{len(sizes)} files of {sum(sizes) / 1e6:.1f} MB in all")
        print(f"resuming it: {timed(pipeline, *command):.1f} s")
        print(f"comparing it: {timed(pipeline, 'compare', out):.1f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
