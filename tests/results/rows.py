"""Made-up rows, and the folder as programs other than ours see it."""

import duckdb
import pandas as pd
import polars as pl
import pyarrow.parquet as pq

from pipeline.results.schema import RUNS


def run_id(number):
    return f"{number * 0x9E3779B97F4A7C15 % 2**64:016x}"


def rows(numbers, status="feasible", **columns):
    task = {"task": "1", "crane": "QC1", "bay": 1, "start": 0, "finish": 2}
    shared = {"status": status, "crane_tasks": [task], **columns}
    return RUNS.table([{"run_id": run_id(n), "seed": n, **shared} for n in numbers])


def seeds_in(folder):
    """The sorted seeds of all rows, on which the four outside readers must agree."""
    runs = folder / "runs"
    seeds = sorted(pq.read_table(runs)["seed"].to_pylist())
    assert sorted(pd.read_parquet(runs)["seed"]) == seeds
    assert sorted(pl.read_parquet(runs)["seed"]) == seeds
    found = duckdb.connect().execute("SELECT seed FROM read_parquet(?)", [f"{runs}/*.parquet"])
    assert sorted(seed for (seed,) in found.fetchall()) == seeds
    return seeds
