"""The main commands on each problem. `make test-lowest` runs them on the oldest dependencies."""

import json
from importlib.util import find_spec

import pytest

from pipeline.results.reader import ResultsReader
from tests.support.commands import ROOT, pipeline

BUDGET = "--iterations=50"


@pytest.fixture
def run(tmp_path):
    return lambda *arguments: pipeline(*arguments, cwd=tmp_path).stdout


def test_results_written_with_newer_libraries_are_read():
    with ResultsReader(ROOT / "tests/released/e2b7227/results") as results:
        assert len(list(results.runs(row["run_id"] for row in results.rows()))) == 16


@pytest.mark.parametrize(
    ("problem", "template", "scenario", "picture"),
    [
        ("bap", "line-up", "S-II", "png"),
        ("tbap", "call-list", "S-II", "svg"),
        ("qcsp", "work-list", "S-V", "pdf"),
    ],
)
def test_from_a_workbook_to_a_report(run, tmp_path, problem, template, scenario, picture):
    run("instances", "template", template, "--out=in.xlsx")
    run("solve", "in.xlsx", BUDGET, "--out=plan.xlsx", f"--plot=plan.{picture}")
    assert "The plan is valid" in run("check", "in.xlsx", "plan.xlsx")

    axes = ("--scenario=crisp", f"--scenario={scenario}", "--solver=vns", "--solver=greedy")
    assert "greedy" in run("sweep", "--instances=in.xlsx", *axes, BUDGET, "--workers=1")
    compared = json.loads(run("compare", "--format=json"))
    assert [(row["problem"], row["failed"]) for row in compared] == [(problem, 0)] * 4
    counted = run("query", "SELECT count(objective) AS plans FROM runs", "--format=json")
    assert json.loads(counted) == [{"plans": 4}]

    risks = run("stress", "results", f"--scenario={scenario}", "--samples=50", "--workers=1")
    assert scenario in risks
    run("plot", f"--type={picture}")
    assert len(list((tmp_path / "charts").glob(f"*.{picture}"))) == 2
    run("report", "--out=report.html")
    assert "What the plans risk" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("template", ["terminal", "quay-terminal"])
def test_a_terminal_is_planned_from_a_workbook(run, tmp_path, template):
    run("instances", "template", template, "--out=in.xlsx")
    run("plan", "in.xlsx", BUDGET, "--workers=1", "--out=planned")
    assert (tmp_path / "planned/plan.xlsx").is_file()
    assert "The plan is valid" in run("check", "in.xlsx", "planned/plan.json")


@pytest.mark.parametrize("solver", ["milp", "cpsat"])
def test_an_exact_solver_proves_an_optimum(run, solver):
    if solver == "cpsat" and not find_spec("ortools"):
        pytest.skip("needs the extra `cpsat`")
    run("instances", "generate", "qcsp", "--tasks=5", "--cranes=2", "--out=vessel.json")
    assert "Proved optimal" in run("solve", "vessel.json", f"--solver={solver}")


def test_solvers_are_tested_for_significance(run):
    vessels = [f"--instances=synthetic-small/turn-{number:02}" for number in range(1, 11)]
    solvers = ("--solver=greedy", "--solver=vns", "--solver=vns-paper")
    run("sweep", *vessels, *solvers, BUDGET, "--workers=1")
    assert "Friedman's test on 10 instances" in run("compare", "--test")
