"""What release d035fdd stored opens whole, and its finished work is not done again."""

import json
import re
import shutil
from pathlib import Path

import polars as pl
import pyarrow.parquet as pq
import pytest

from pipeline import api
from pipeline.problems import PROBLEMS
from tests.experiments.clusters.support import copy_of_package
from tests.support.commands import ROOT, pipeline

RELEASED = Path(__file__).with_name("d035fdd")
SWEEP = ("sweep", "study.yaml", "--out", "results", "--workers=1")
STRESS = ("stress", "results", "--samples=200", "--scenario=S-II", "--scenario=S-V", "--workers=1")

# What a later release might add: the file, the class, and a new optional field.
ADDITIONS = [
    ("problems/qcsp/instance.py", "QcspInstance", "wind: float = 0"),
    ("problems/qcsp/instance.py", "Task", "weight: float = 1"),
    ("problems/tbap/instance.py", "Vessel", "flags: tuple[str, ...] = ()"),
    ("problems/qcsp/plan.py", "CraneTask", "remark: str | None = None"),
    ("problems/tbap/solvers/vns_paper.py", "Params", "restarts: int = 3"),
    ("model/fuzzy/scenarios.py", "Spread", "in_hours: bool = False"),
    ("model/fuzzy/scenarios.py", "Scenario", "correlation: float = 0.5"),
    ("toolkit/solving/sampling.py", "Sampling", "antithetic: bool = False"),
]


@pytest.fixture
def released(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "released")


def stored(folder, dataset):
    return [row for part in (folder / dataset).iterdir() for row in pq.read_table(part).to_pylist()]


def runs_still_current():
    """All 36, less six for each solver whose revision has been raised since."""
    runs = stored(RELEASED / "results", "runs")
    return sum(PROBLEMS[run["problem"]].solvers[run["solver"]] == 1 for run in runs)


@pytest.mark.parametrize(
    ("folder", "dataset", "key", "count"),
    [
        ("results", "runs", "run_id", 36),
        ("results", "replays", "replay_id", 36),
        ("terminal", "runs", "run_id", 16),
    ],
)
def test_every_stored_value_is_read(folder, dataset, key, count):
    with api.read_results(RELEASED / folder) as results:
        read = {row[key]: row for row in results.rows(f"FROM stored.{dataset}")}
        assert {row["revision"] for row in results.rows("FROM runs")} == {"1"}
    rows = stored(RELEASED / folder, dataset)
    assert len(rows) == len(read) == count
    for row in rows:
        assert {name: read[row[key]][name] for name in row} == row


@pytest.mark.parametrize("folder", ["results", "terminal"])
def test_stored_instances_keep_their_hash_and_plans_their_objective(folder):
    with api.read_results(RELEASED / folder) as results:
        for run in results.runs(row["run_id"] for row in results.rows()):
            assert run.instance.content_hash() == run.row["instance_hash"]
            ranked = run.instance.ranked(run.treatment)
            verdict = PROBLEMS[ranked.problem].check(ranked, run.plan)
            assert (verdict.valid, verdict.objective) == (True, run.row["objective"])


@pytest.mark.parametrize(
    "files",
    [
        ("week.xlsx", "week-plan.json"),
        ("week.xlsx", "week-plan.xlsx"),
        ("port.json", "terminal/plan.json"),
    ],
)
def test_plan_files_are_valid_with_their_objective(files):
    stated = json.loads((RELEASED / files[1]).with_suffix(".json").read_text("utf-8"))["objective"]
    done = pipeline("check", *files, cwd=RELEASED)
    assert f"Its objective is {stated:.12g}." in done.stdout
    assert done.stderr == ""


@pytest.mark.parametrize(
    ("folder", "shown"), [("results", "What the plans risk"), ("terminal", "Terminal plan")]
)
def test_reports_show_replays_and_the_terminal(folder, shown, tmp_path):
    pipeline("report", RELEASED / folder, "--out", tmp_path / "report.html")
    assert f"<h2>{shown}</h2>" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("workflow", ["study.yaml", "results/workflows/study-ccb4e5ca.yaml"])
def test_the_sweep_is_done(released, workflow):
    done = pipeline("sweep", workflow, "--out=results", "--dry-run", cwd=released)
    assert f"36 runs: {runs_still_current()} done" in done.stdout


def test_the_terminals_runs_are_done(released):
    done = pipeline("plan", "port.json", "--out=terminal", "--iterations=100", cwd=released)
    if PROBLEMS["qcsp"].solvers["vns"] == 1:
        assert "12 runs: 12 done" in done.stderr
    if PROBLEMS["qcsp"].solvers["vns"] == PROBLEMS["tbap"].solvers["vns"] == 1:
        assert "4 runs: 4 done" in done.stderr


def test_new_optional_fields_and_parameters_orphan_no_run_or_replay(released, tmp_path):
    later = copy_of_package(tmp_path / "later")
    shutil.copytree(ROOT / "instances", later / "instances")
    for path, name, field in ADDITIONS:
        file = later / "pipeline" / path
        whole_class = rf"(^class {name}\b.*\n(?:(?:    .*)?\n)*)"
        text, found = re.subn(whole_class, rf"\1    {field}\n", file.read_text("utf-8"), flags=re.M)
        assert found == 1, name
        file.write_text(text, "utf-8")

    def said(*arguments):
        return pipeline(*arguments, cwd=released, PYTHONPATH=str(later)).stderr

    assert "36 replays: 36 done" in said(*STRESS)
    assert f"36 runs: {runs_still_current()} done" in said(*SWEEP)


def test_new_runs_join_the_old_ones_under_one_schema(released):
    pipeline(*SWEEP, "--solver=vns-paper", "--seeds=3", cwd=released)
    runs = pl.read_parquet(released / "results" / "runs").filter(solver="vns-paper")
    assert (len(runs), runs["code_hash"].n_unique()) == (18, 3)
    compared = pipeline("compare", "--solver=vns-paper", "--format=json", cwd=released).stdout
    assert [(row["runs"], row["revision"]) for row in json.loads(compared)] == [(3, "1")] * 6
