"""pipeline sweep, as a user runs it."""

import json
import threading

import pytest

from pipeline.experiments.clusters import ClusterChoice
from pipeline.experiments.dispatch.workers import WorkerPool
from pipeline.experiments.sweeping import run_design
from pipeline.experiments.workflow.design import design
from pipeline.model.errors import Stopped
from pipeline.problems import PROBLEMS
from pipeline.results.parquet import list_files
from pipeline.results.reader import ResultsReader
from pipeline.toolkit.progress import Progress
from tests.experiments.support import VESSEL, outcomes, stored, workflow_file
from tests.support.commands import pipeline

MOODY = """
import os, pathlib
def solve(instance, seed):
    if seed == 2 and not pathlib.Path(os.environ["MENDED"]).exists():
        raise RuntimeError("bad mood")
"""
STUCK_AFTER_SEED_1 = """
import time
def solve(instance, seed):
    time.sleep(1000 if seed > 1 else 0)
"""
CONTRADICTS_ITSELF = """
from pipeline import api
def solve(instance):
    return api.Outcome(api.solve(instance, solver="greedy").plan, infeasible=True)
"""
NAMES_AN_OPTION = """
from pipeline.model.options import option
def solve(instance):
    raise RuntimeError(f"raise {option('time_limit')}")
"""


def test_it_stores_checked_plans_and_prints_only_the_comparison(first_sweep):
    folder, done = first_sweep
    assert len(json.loads(done.stdout)) == 3
    assert "6/6 runs" in done.stderr
    assert "\x1b" not in done.stderr
    results = ResultsReader(folder / "results")
    runs = list(results.runs(row["run_id"] for row in results.rows()))
    assert len(runs) == 6
    for run in runs:
        verdict = PROBLEMS[run.row["problem"]].check(run.instance.ranked(run.treatment), run.plan)
        assert verdict.valid
        assert verdict.objective == run.row["objective"]
        assert all(run.row[name] for name in ("host", "cpu", "started_at", "code_hash", "version"))
        assert run.row["sweep"] in results.workflows()


def test_the_stored_workflow_names_the_same_runs_wherever_the_folder_goes(study, tmp_path):
    moved = (study / "results").rename(tmp_path / "moved")
    [workflow] = (moved / "workflows").iterdir()
    done = pipeline(
        "sweep", workflow, "--out", moved, "--seeds", 5, "--dry-run", "--format", "json"
    )
    [forecast] = json.loads(done.stdout)
    assert (forecast["runs"], forecast["done"], forecast["to_do"]) == (15, 6, 9)
    assert len(stored(moved)) == 6


def test_damaged_runs_are_done_again_alike_on_another_number_of_workers(study):
    before = outcomes(study / "results")
    [file] = list_files(study / "results/runs")
    file.write_bytes(file.read_bytes()[:100])
    assert file.name in pipeline("sweep", "workflow.yaml", "--workers", 1, cwd=study).stderr
    assert outcomes(study / "results") == before


def test_a_failed_run_is_one_row_until_a_later_sweep_mends_it(tmp_path):
    (tmp_path / "moody.py").write_text(MOODY)
    workflow = workflow_file(tmp_path, instances=VESSEL, solvers="moody.py:solve", seeds=3)
    out, mended = tmp_path / "results", tmp_path / "mended"
    command = ["sweep", workflow, "--workers", 1, "--out", out]
    assert "bad mood" in pipeline(*command, status=1, MENDED=str(mended)).stderr
    before = {row["seed"]: row for row in stored(out)}
    assert before[2]["status"] == "error"
    mended.touch()
    assert "2 done, 2 to do" in pipeline(*command, "--seeds", 4, MENDED=str(mended)).stderr
    after = sorted(stored(out), key=lambda row: row["seed"])
    assert [row["status"] for row in after] == ["no_plan"] * 4
    assert [after[0], after[2]] == [before[1], before[3]]


def test_every_bad_file_is_named_before_anything_starts(tmp_path):
    for name in ("a.json", "b.json"):
        (tmp_path / name).write_text('{"problem": "qcsp"}')
    said = pipeline("sweep", "--instances", "*.json", cwd=tmp_path, status=2).stderr
    assert "a.json" in said
    assert "b.json" in said
    assert not (tmp_path / "results").exists()


def test_the_stop_event_ends_a_sweep_and_keeps_its_finished_runs(write, tmp_path):
    write("stuck.py", STUCK_AFTER_SEED_1)
    stop = threading.Event()

    class StopsAfterOne(Progress):
        def update(self, done, workers, seconds_left):
            if done:
                stop.set()

    chosen = design({"instances": VESSEL, "solvers": "stuck.py:solve", "seeds": 3, "timeout": 60})
    with pytest.raises(Stopped, match="Finished runs are kept"):
        run_design(chosen, "results", WorkerPool(ClusterChoice(workers=1), StopsAfterOne(), stop))
    kept = sorted((row["seed"], row["status"]) for row in stored(tmp_path / "results"))
    assert kept == [(1, "no_plan")]


def test_a_message_made_on_a_worker_names_options_as_the_command_line_does(write, tmp_path):
    write("mine.py", NAMES_AN_OPTION)
    workflow = workflow_file(tmp_path, instances=VESSEL, solvers="mine.py:solve")
    said = pipeline("sweep", workflow, "--workers=1", cwd=tmp_path, status=1).stderr
    [row] = stored(tmp_path / "results")
    assert "raise --time-limit" in row["message"]
    assert "raise --time-limit" in said


def test_a_solver_that_calls_its_own_plan_impossible_is_named(write, tmp_path):
    write("mine.py", CONTRADICTS_ITSELF)
    workflow = workflow_file(tmp_path, instances=VESSEL, solvers="mine.py:solve")
    said = pipeline("sweep", workflow, "--workers=1", cwd=tmp_path).stderr
    assert "claims that no plan exists, and yet gives a valid one" in said
    assert [row["status"] for row in stored(tmp_path / "results")] == ["feasible"]
