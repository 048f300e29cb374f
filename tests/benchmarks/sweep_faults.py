"""Kills client, workers and runners at random moments: no row may be lost or doubled.

Run: python -m tests.benchmarks.sweep_faults [KILLS [SEED]]
"""

import sys
import tempfile
from pathlib import Path

from tests.experiments.fault_injection import FaultInjector


def main(kills=50, seed=1):
    with tempfile.TemporaryDirectory() as folder:
        injector = FaultInjector(
            Path(folder), seed, seeds=2000, longest_pause=4, share_after_rows=0.4
        )
        rows = injector.run(kills)
    print(f"kills: {dict(injector.kills)}")
    print(f"{rows:,} rows: none lost, none doubled, and equal to those of an undisturbed sweep")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
