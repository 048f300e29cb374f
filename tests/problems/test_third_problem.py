"""A new problem is a folder and one registration. Every command works on it, or says why not."""

import ast
import json
import shlex
import shutil
from pathlib import Path

import pytest

from pipeline.cli import COMMANDS, instances
from pipeline.problems import PROBLEMS
from tests.experiments.clusters.support import copy_of_package
from tests.support.commands import ROOT, pipeline

TRUCKS = [{"name": "slow", "duration": 5}, {"name": "quick", "duration": 2}]
SOLVE = "solve morning.json --solver greedy"
SWEEP = "sweep --instances morning.json --solver greedy --seeds 2 --workers 1"

# In order: each command line, and what it prints if the problem has no optional part at all.
WORKS, REFUSED = 0, 2
WITHOUT_PARTS = [
    (f"{SOLVE} --out plan.json", WORKS, "waiting 2 in"),
    (f"{SOLVE} --start-from plan.json --pin slow --out plan.csv", WORKS, "0 trucks moved"),
    (f"{SOLVE} --plot plan.png", REFUSED, "pipeline.problems.gate.chart is missing"),
    ("solve morning.json", REFUSED, 'no solver "vns" for gate'),
    ("check morning.json plan.json", WORKS, "valid"),
    ("check morning.json plan.csv", REFUSED, "gate.formats.plan_table is missing"),
    (SWEEP, WORKS, "Gate sequencing"),
    ("compare", WORKS, "morning"),
    ("query 'FROM passages'", WORKS, "quick"),
    ("plot", REFUSED, "gate.chart is missing"),
    ("plot --kind convergence", WORKS, "convergence.png"),
    ("report", WORKS, "report.html"),
    ("stress --workers 1", REFUSED, "gate.replay.risk is missing"),
    ("stress morning.json plan.json", REFUSED, "gate.replay.risk is missing"),
    ("merge results --out merged", WORKS, "2 added"),
    ("plan morning.json", REFUSED, "is a gate instance, not a terminal"),
    ("export morning.json --out model.lp", REFUSED, 'no solver "milp" for gate'),
    ("schema gate", WORKS, "trucks"),
    ("instances generate gate", REFUSED, "gate.generator is missing"),
    ("instances convert morning.json --out morning.yaml", WORKS, "morning.yaml"),
    ("instances list morning.yaml", WORKS, "trucks"),
    ("instances template --out templates", WORKS, "work-list"),
]
TAKE_NO_PROBLEM = {"cluster", "completion", "instances fetch"}


def package_with_gate(folder, ignore=None):
    problems = copy_of_package(folder / "clone") / "pipeline" / "problems"
    shutil.copytree(ROOT / "instances", folder / "clone" / "instances")
    shutil.copytree(Path(__file__).with_name("gate"), problems / "gate", ignore=ignore)
    with (problems / "__init__.py").open("a") as file:
        file.write("from pipeline.problems.gate import GATE\nPROBLEMS[GATE.name] = GATE\n")
    (folder / "morning.json").write_text(json.dumps({"problem": "gate", "trucks": TRUCKS}))

    def run(line, status=WORKS):
        clone = str(folder / "clone")
        done = pipeline(*shlex.split(line), cwd=folder, status=status, PYTHONPATH=clone)
        return done.stdout + done.stderr

    return run


def test_every_command_works_or_names_the_missing_part(tmp_path):
    optional = shutil.ignore_patterns("chart.py", "generator.py", "formats", "replay")
    run = package_with_gate(tmp_path, optional)
    for line, status, expected in WITHOUT_PARTS:
        assert expected in run(line, status), line
    assert "gate.chart is missing" in (tmp_path / "report.html").read_text("utf-8")

    run("sweep --instances demo/small-vessel --solver greedy --workers 1")
    beside_another = run("stress --scenario S-V --samples 10 --workers 1") + run("plot")
    assert beside_another.count("small-vessel") > 1
    assert "not replayed" in beside_another and "not drawn" in beside_another


def test_that_list_has_every_command():
    lines = [line for line, _, _ in WITHOUT_PARTS]
    for command in {
        *COMMANDS,
        *(f"instances {name}" for name in instances.command.commands),
    } - TAKE_NO_PROBLEM:
        assert any(f"{line} ".startswith(f"{command} ") for line in lines), command


def test_optional_parts_are_found_in_the_problems_folder(tmp_path):
    run = package_with_gate(tmp_path)
    assert "T3" in run("instances generate gate --trucks 4")
    run("instances template queue --out queue.csv")
    assert "waiting 1 in" in run("solve queue.csv --solver greedy --out plan.xlsx --plot plan.svg")
    assert "Waiting 1" in (tmp_path / "plan.svg").read_text("utf-8")
    assert "is valid" in run("check queue.csv plan.xlsx")
    run(SWEEP)
    replays = run("stress --scenario S-V --workers 1 --format json --quiet --plot risk.png")
    # The slow truck waits for the quick one, whose mean under S-V is 17/15 of 2.
    assert json.loads(replays)[0]["mean_queueing"] == pytest.approx(2 * 17 / 15, abs=0.01)
    run("report")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "wait 2.3 on average" in page and "Best plans" in page and "is missing" not in page


def test_no_toolkit_or_engine_asks_which_problem_it_holds():
    may_name = ("problems", "terminal", "first_release.py")
    naming = [
        f"{file}:{node.lineno}"
        for file in (ROOT / "pipeline").rglob("*.py")
        if not set(may_name) & set(file.relative_to(ROOT).parts)
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.Constant) and node.value in PROBLEMS
    ]
    assert naming == []
