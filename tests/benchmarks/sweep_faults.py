"""Kills client, workers and runners at random moments: no row may be lost or doubled.

Run: python -m tests.benchmarks.sweep_faults [KILLS [SEED]]
"""

import sys
import tempfile
from pathlib import Path

from tests.sweep.faults import Ordeal


def main(kills=50, seed=1):
    with tempfile.TemporaryDirectory() as folder:
        ordeal = Ordeal(Path(folder), seed, seeds=2000, longest_pause=4, patient=0.4)
        rows = ordeal.endure(kills)
    print(f"kills: {dict(ordeal.kills)}")
    print(f"{rows:,} rows: none lost, none doubled, and equal to those of an undisturbed sweep")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
