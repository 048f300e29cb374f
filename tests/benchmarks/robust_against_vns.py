"""Judges vns-robust against vns at equal time, on samples that neither saw.

Run: python -m tests.benchmarks.robust_against_vns [--vessels SET_OR_GLOB]

The default vessels need `pipeline instances fetch`. It takes under two minutes on two cores.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from pipeline import api
from pipeline.analysis.risk.outcomes import outcomes_of
from pipeline.analysis.risk.reading import by_columns, read_replays
from pipeline.analysis.study import Study
from pipeline.experiments.clusters import ClusterChoice
from pipeline.experiments.dispatch.workers import WorkerPool
from pipeline.experiments.replaying import replay_stored
from pipeline.results.reader import ResultsReader
from pipeline.toolkit.solving.sampling import Sampling

SOLVERS = ("vns", "vns-robust")
LEVEL_PERCENT = 0.1  # A smaller change counts as none.


def replays_of(folder, instances, scenario, seconds, options):
    design = {"scenarios": [scenario], "solvers": SOLVERS, "seeds": options.seeds}
    api.sweep(
        out=folder, workers=options.workers, instances=[instances], time_limit=seconds, **design
    )
    with WorkerPool(ClusterChoice(workers=options.workers, closes_on_signals=True)) as workers:
        for together in (False, True):
            replay_stored(folder, [scenario], Sampling(together=together), workers)
    with ResultsReader(folder) as results:
        return read_replays(Study.of(results))


def print_changes(title, replays, keys):
    plain, robust = outcomes_of(replays).rows
    print(f"{title} ({plain['instances']} instances)")
    for key in keys:
        line = f"  {key:<17} {plain[key]:>12.2f} -> {robust[key]:>12.2f}"
        if f"{key}_change" in robust:
            line += f"  {robust[f'{key}_change']:+.2f}%"
        if f"{key}_change_low" in robust:
            line += f" [{robust[f'{key}_change_low']:+.2f}, {robust[f'{key}_change_high']:+.2f}]"
        print(line)


def print_spread(replays, key):
    rows = (outcomes_of(own).rows[-1] for own in by_columns(replays, ["instance"]).values())
    changes = np.array([row.get(f"{key}_change", 0) for row in rows])
    lower, higher = (changes < -LEVEL_PERCENT).sum(), (changes > LEVEL_PERCENT).sum()
    print(
        f"  {key} by instance: lower on {lower}, level on {len(changes) - lower - higher}, "
        f"higher on {higher}; from {changes.min():+.2f}% to {changes.max():+.2f}%"
    )


def judge(replays, keys, judged_keys):
    for (together,), own in sorted(by_columns(replays, ["together"]).items()):
        manner = "together" if together else "independent"
        print_changes(f"{own[0]['replayed_under']}, {manner}", own, keys)
        for key in judged_keys:
            print_spread(own, key)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vessels", default="kim-park")
    parser.add_argument("--weeks", default="synthetic-weeks/v[0-4]?-*")
    parser.add_argument("--crane-seconds", type=float, default=0.5)
    parser.add_argument("--berth-seconds", type=float, default=2)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, help="keep the results here")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        out = options.out or Path(scratch)
        cranes = replays_of(out / "cranes", options.vessels, "S-V", options.crane_seconds, options)
        berths = replays_of(out / "berths", options.weeks, "S-II", options.berth_seconds, options)
    judge(cranes, ["planned", "mean", "p90"], ["p90"])
    keys = ["planned", "avoidable_misses", "unavoidable_misses", "delay", "waiting"]
    judge(berths, keys, keys[:2])


if __name__ == "__main__":
    main()
