"""Seconds from a synthetic workbook of 60 calls to its plan and chart, once compiled.

Run: python -m tests.benchmarks.line_up_speed [FOLDER]
"""

import sys
import tempfile
import time
from datetime import datetime, timedelta
from itertools import product
from pathlib import Path
from statistics import median

from pipeline.problems.bap.generator import generate
from pipeline.toolkit.spreadsheets.book import write_tables
from tests.support.commands import pipeline

MONDAY, REPEATS = datetime(2027, 1, 18), 5
FIRST = ("Northern", "Atlantic", "Baltic", "Grey", "Pacific", "Red")
SECOND = (
    "Gannet",
    "Petrel",
    "Shearwater",
    "Tern",
    "Kittiwake",
    "Skua",
    "Fulmar",
    "Knot",
    "Dunlin",
    "Sandpiper",
)


def write_line_up(path, vessels=60):
    week = generate(vessels=vessels, quays=1)
    names = [" ".join(pair[::-1]) for pair in product(SECOND, FIRST)]
    calls = [["Vessel", "ETA", "ETD", "LOA", "Draught", "Moves", "Cranes"]]
    for name, v in zip(names, week.vessels, strict=False):
        eta, etd = (MONDAY + timedelta(hours=step) for step in (v.arrival, v.due))
        calls.append(
            [name, eta, etd, v.length, v.draught, v.moves, f"{v.min_cranes}-{v.max_cranes}"]
        )
    [quay] = week.quays
    settings = [["setting", "value"], ["crane_capacity", len(quay.cranes)], ["moves_per_hour", 28]]
    write_tables(
        path,
        {"calls": calls, "quay": [["quay", "length"], ["Main", quay.length]], "settings": settings},
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1] if len(sys.argv) > 1 else scratch)
        write_line_up(folder / "week.xlsx")
        seconds = []
        for _ in range(1 + REPEATS):
            began = time.perf_counter()
            done = pipeline(
                "solve", "week.xlsx", "--out", "plan.xlsx", "--plot", "plan.png", cwd=folder
            )
            seconds.append(time.perf_counter() - began)
    print(done.stdout.splitlines()[-1])
    print(
        f"median {median(seconds[1:]):.2f} s, from {min(seconds[1:]):.2f} to {max(seconds[1:]):.2f}"
    )
