"""What each release stored opens whole, and its finished work is not done again."""

import json
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import polars as pl
import pyarrow.parquet as pq
import pytest

from pipeline import api
from pipeline.problems import PROBLEMS
from tests.experiments.clusters.support import copy_of_package
from tests.support.commands import ROOT, pipeline

SWEEP = ("sweep", "study.yaml", "--out=results", "--workers=1")

# What a later release might add: where the class is, its name, and a new optional field.
ADDITIONS = [
    ("problems/qcsp", "QcspInstance", "wind: float = 0"),
    ("problems/qcsp", "Task", "weight: float = 1"),
    ("problems/qcsp", "CraneTask", "remark: str | None = None"),
    ("problems/tbap", "Vessel", "flags: tuple[str, ...] = ()"),
    ("problems/tbap", "Params", "restarts: int = 3"),
    ("problems/bap", "BapInstance", "wind: float = 0"),
    ("problems/bap", "VesselCall", "flags: tuple[str, ...] = ()"),
    ("problems/bap", "Mooring", "remark: str | None = None"),
    ("problems/bap", "Gang", "remark: str | None = None"),
    ("problems/bap", "Params", "restarts: int = 3"),
    ("model", "Spread", "in_hours: bool = False"),
    ("model", "Scenario", "correlation: float = 0.5"),
    ("toolkit", "Sampling", "antithetic: bool = False"),
]


@dataclass(frozen=True)
class Release:
    """The folder of a release's files, and how they were made."""

    name: str
    revisions: dict[tuple[str, str], int]  # Of the solvers that ran, by problem and solver.
    runs: int  # Of study.yaml, with two seeds.
    replays: int
    replayed_under: tuple[str, ...]
    swept_again: str  # A solver of study.yaml.
    cases: int
    terminal: str
    terminal_iterations: int
    crane_runs: int
    berth_runs: int

    @property
    def folder(self):
        return Path(__file__).with_name(self.name)


RELEASES = [
    Release(
        "d035fdd",
        {(p, solver): 1 for p in ("qcsp", "tbap") for solver in ("greedy", "vns", "vns-paper")},
        runs=36,
        replays=36,
        replayed_under=("S-II", "S-V"),
        swept_again="vns-paper",
        cases=6,
        terminal="port.json",
        terminal_iterations=100,
        crane_runs=12,
        berth_runs=4,
    ),
    Release(
        "e2b7227",
        {("bap", "greedy"): 1, ("bap", "vns"): 2, ("qcsp", "vns"): 3},
        runs=16,
        replays=32,
        replayed_under=("crisp", "storm"),
        swept_again="greedy",
        cases=4,
        terminal="quay-port.yaml",
        terminal_iterations=300,
        crane_runs=2,
        berth_runs=4,
    ),
]


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture
def copy(release, tmp_path):
    return shutil.copytree(release.folder, tmp_path / "released")


@pytest.fixture
def package(release, tmp_path):
    """Today's code with the release's revisions, for which all its runs must count as done."""
    return package_with(release.revisions, tmp_path / "package")


def package_with(revisions, folder):
    copy_of_package(folder)
    shutil.copytree(ROOT / "instances", folder / "instances")
    with (folder / "pipeline/problems/__init__.py").open("a", encoding="utf-8") as file:
        for (problem, solver), revision in revisions.items():
            file.write(f"PROBLEMS[{problem!r}].solvers[{solver!r}] = {revision}\n")
    return folder


def stored(folder, dataset):
    return [row for file in (folder / dataset).iterdir() for row in pq.read_table(file).to_pylist()]


@pytest.mark.parametrize(
    ("folder", "dataset", "key"),
    [
        ("results", "runs", "run_id"),
        ("results", "replays", "replay_id"),
        ("terminal", "runs", "run_id"),
    ],
)
def test_every_stored_value_is_read(release, folder, dataset, key):
    with api.read_results(release.folder / folder) as results:
        read = {row[key]: row for row in results.rows(f"FROM stored.{dataset}")}
        for run in results.rows("FROM runs"):
            assert run["revision"] == str(release.revisions[run["problem"], run["solver"]])
    rows = stored(release.folder / folder, dataset)
    of_terminal = release.crane_runs + release.berth_runs
    assert len(rows) == (of_terminal if folder == "terminal" else getattr(release, dataset))
    assert len(read) == len(rows)
    for row in rows:
        assert {name: read[row[key]][name] for name in row} == row


@pytest.mark.parametrize("folder", ["results", "terminal"])
def test_stored_instances_keep_their_hash_and_plans_their_objective(release, folder):
    with api.read_results(release.folder / folder) as results:
        runs = list(results.runs(row["run_id"] for row in results.rows()))
    assert len(runs) == len(stored(release.folder / folder, "runs"))
    for run in runs:
        assert run.instance.content_hash() == run.row["instance_hash"]
        ranked = run.instance.ranked(run.treatment)
        verdict = PROBLEMS[ranked.problem].check(ranked, run.plan)
        assert (verdict.valid, verdict.objective) == (True, run.row["objective"])


@pytest.mark.parametrize(
    ("name", "instance", "plan", "notes"),
    [
        ("d035fdd", "week.xlsx", "week-plan.json", 0),
        ("d035fdd", "week.xlsx", "week-plan.xlsx", 0),
        ("d035fdd", "port.json", "terminal/plan.json", 0),
        ("e2b7227", "week.json", "plan.json", 0),
        ("e2b7227", "week.xlsx", "plan.xlsx", 1),  # The note lists the defaults that were taken.
        ("e2b7227", "week.xlsx", "plan.csv", 1),
        ("e2b7227", "week.xlsx", "wednesday.json", 1),
        ("e2b7227", "week.xlsx", "wednesday.xlsx", 1),
        ("e2b7227", "quay-port.yaml", "terminal/plan.json", 0),
    ],
)
def test_plan_files_are_valid_with_their_objective(name, instance, plan, notes):
    folder = Path(__file__).with_name(name)
    stated = json.loads((folder / plan).with_suffix(".json").read_text("utf-8"))["objective"]
    done = pipeline("check", instance, plan, cwd=folder)
    assert f"Its objective is {stated:.12g}." in done.stdout
    assert len(done.stderr.splitlines()) == done.stderr.count("with these defaults") == notes


@pytest.mark.parametrize(
    ("folder", "shown"), [("results", "What the plans risk"), ("terminal", "Terminal plan")]
)
def test_reports_show_replays_and_the_terminal(release, folder, shown, tmp_path):
    pipeline("report", release.folder / folder, "--out", tmp_path / "report.html")
    assert f"<h2>{shown}</h2>" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("pattern", ["study.yaml", "results/workflows/study-*.yaml"])
def test_the_sweep_is_done(release, copy, package, pattern):
    [workflow] = copy.glob(pattern)
    done = pipeline("sweep", workflow, "--dry-run", cwd=copy, PYTHONPATH=str(package))
    assert f"{release.runs} runs: {release.runs} done" in done.stdout


def test_only_the_runs_of_a_revised_solver_are_to_do(release, copy, tmp_path):
    revised = {key: number + (key[1] == "greedy") for key, number in release.revisions.items()}
    later = package_with(revised, tmp_path / "later")
    others = sum(run["solver"] != "greedy" for run in stored(copy / "results", "runs"))
    assert 0 < others < release.runs
    done = pipeline(*SWEEP, "--dry-run", cwd=copy, PYTHONPATH=str(later))
    assert f"{release.runs} runs: {others} done" in done.stdout


def test_the_terminals_runs_are_done(release, copy, package):
    options = ("--out=terminal", f"--iterations={release.terminal_iterations}")
    (copy / "terminal/plan.json").unlink()
    done = pipeline("plan", release.terminal, *options, cwd=copy, PYTHONPATH=str(package))
    for count in (release.crane_runs, release.berth_runs):
        assert f"{count} runs: {count} done" in done.stderr
    then, now = (
        json.loads((f / "terminal/plan.json").read_bytes()) for f in (release.folder, copy)
    )
    assert now["objective"] == then["objective"]


def test_todays_solvers_plan_the_terminal_into_its_old_folder(release, copy):
    options = ("--out=terminal", f"--iterations={release.terminal_iterations}", "--workers=1")
    done = pipeline("plan", release.terminal, *options, cwd=copy)
    is_current = PROBLEMS["qcsp"].solvers["vns"] == release.revisions["qcsp", "vns"]
    assert f"{release.crane_runs} runs: {release.crane_runs * is_current} done" in done.stderr


def test_new_optional_fields_and_parameters_orphan_no_run_or_replay(release, copy, package):
    for folder, name, field in ADDITIONS:
        whole_class, found = rf"(?m)(^class {name}\b.*\n(?:(?:    .*)?\n)*)", 0
        for file in (package / "pipeline" / folder).rglob("*.py"):
            text, count = re.subn(whole_class, rf"\1    {field}\n", file.read_text("utf-8"))
            if count:
                file.write_text(text, "utf-8")
            found += count
        assert found, name

    def said(*arguments):
        return pipeline(*arguments, cwd=copy, PYTHONPATH=str(package)).stderr

    scenarios = (f"--scenario={name}" for name in release.replayed_under)
    stress = said("stress", "results", "--samples=200", *scenarios, "--workers=1")
    assert f"{release.replays} replays: {release.replays} done" in stress
    assert f"{release.runs} runs: {release.runs} done" in said(*SWEEP)


def test_new_runs_join_the_old_ones_under_one_schema(release, copy, package):
    def code_hashes():
        runs = pl.read_parquet(copy / "results" / "runs").filter(solver=release.swept_again)
        return runs["code_hash"].to_list()

    solver, before = f"--solver={release.swept_again}", code_hashes()
    pipeline(*SWEEP, solver, "--seeds=3", cwd=copy, PYTHONPATH=str(package))
    assert len(code_hashes()) == 3 * release.cases
    assert len(set(code_hashes())) == len(set(before)) + 1
    compared = json.loads(pipeline("compare", solver, "--format=json", cwd=copy).stdout)
    assert [(row["runs"], row["revision"]) for row in compared] == [(3, "1")] * release.cases
