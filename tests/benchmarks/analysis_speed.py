"""Times `pipeline report` on 490 x 4 x 5 runs, and `pipeline compare` on 100,000.

    python -m tests.benchmarks.analysis_speed [INSTANCES]

INSTANCES is a folder or a set; the default is 490 synthetic vessels of 10 to 100 tasks. Only the
analysis is timed, so each case is solved once, by greedy, and its row is copied for every seed.
"""

import sys
import tempfile
import time
from pathlib import Path

from pipeline.catalogue.find import find_instances
from pipeline.catalogue.generators import generate
from pipeline.model.hashing import digest
from tests.analysis.stores import solved, store
from tests.support.commands import pipeline

SCENARIOS = ("crisp", "S-III", "S-IV", "S-V")


def synthetic_vessels():
    for seed in range(1, 491):
        tasks = 10 + seed % 91
        options = {"tasks": tasks, "bays": min(tasks, 20), "cranes": 2 + tasks // 25}
        yield generate("qcsp", {"seed": seed, **options})


def copies(rows, seeds, solvers):
    return [
        row | {"run_id": digest([row["run_id"], solver, seed]), "solver": solver, "seed": seed}
        for row in rows
        for solver in solvers
        for seed in range(1, seeds + 1)
    ]


def best_of_three(*arguments):
    times = []
    for _ in range(3):
        started = time.perf_counter()
        pipeline(*arguments)
        times.append(time.perf_counter() - started)
    return min(times)


def main():
    instances = find_instances(sys.argv[1:]) if sys.argv[1:] else list(synthetic_vessels())
    rows = [solved(instance, scenario) for instance in instances for scenario in SCENARIOS]
    with tempfile.TemporaryDirectory() as name:
        page, few = Path(name, "report.html"), copies(rows, 5, ["first"])
        seconds = best_of_three("report", store(Path(name, "few"), few, instances), "--out", page)
        print(f"report of {len(few):,} runs: {seconds:.1f} s, {page.stat().st_size / 1e6:.1f} MB")
        many = copies(rows, -(-50_000 // len(rows)), ["first", "second"])
        seconds = best_of_three("compare", store(Path(name, "many"), many, instances))
        print(f"compare of {len(many):,} runs: {seconds:.1f} s")


if __name__ == "__main__":
    main()
