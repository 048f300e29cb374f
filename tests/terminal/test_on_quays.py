import json
from itertools import pairwise

import openpyxl
import pytest

from pipeline import api
from pipeline.files.instances import read_any
from pipeline.model.errors import InputError
from pipeline.model.fuzzy.treatment import Treatments
from pipeline.problems.terminals.real_quay.checker import check
from pipeline.problems.terminals.real_quay.plan import QuayTerminalPlan
from pipeline.terminal.flow import terminal_from_data
from pipeline.terminal.real_quay import team_makespans
from tests.support.commands import pipeline

QUICKLY = ("--iterations", 300, "--seeds", 1, "--workers", 1)


def two_calls():
    """Two cranes work First's two bays at once, and Next waits for its place."""
    vague = {"low": 120, "mode": 180, "high": 420}
    tasks = [
        {"name": "Fore", "bay": 1, "duration": vague},
        {"name": "Aft", "bay": 9, "duration": 200},
    ]
    return {
        "problem": "terminal",
        "travel_time": 0,
        "moves_per_hour": 30,
        "quays": [{"name": "Q", "length": 200, "cranes": [{"name": name} for name in "ABC"]}],
        "vessels": [
            {
                "name": "First",
                "arrival": 0,
                "length": 200,
                "max_cranes": 2,
                "due": 4,
                "tasks": tasks,
            },
            {"name": "Next", "arrival": 4, "length": 200, "max_cranes": 1, "due": 6, "moves": 60},
        ],
    }


def rules_broken(change):
    def gangs(cranes, start, finish):
        return [{"crane": crane, "start": start, "finish": finish} for crane in cranes]

    tasks = [{"task": "Fore", "crane": "B", "start": 0}, {"task": "Aft", "crane": "C", "start": 0}]
    first = {
        "vessel": "First",
        "start": 0,
        "departure": 4,
        "gangs": gangs("BC", 0, 4),
        "tasks": tasks,
    }
    after = {"vessel": "Next", "start": 4, "departure": 6, "gangs": gangs("A", 4, 6)}
    change(first, after)
    plan = QuayTerminalPlan(vessels=[row | {"quay": "Q", "position": 0} for row in (first, after)])
    verdict = check(terminal_from_data(two_calls()), Treatments.named(), plan)
    return {violation.rule for violation in verdict.violations}


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        (lambda first, _: None, set()),
        (lambda first, _: first["tasks"][0].update(crane="A"), {"gang"}),
        (lambda first, _: first["tasks"][0].update(start=0.1), {"gang"}),
        (lambda first, _: first["tasks"][1].update(start=-0.1), {"ready"}),
        (lambda first, _: first["tasks"][1].update(crane="B"), {"same-crane"}),
        (
            lambda f, _: [t.update(crane=c) for t, c in zip(f["tasks"], "CB", strict=True)],
            {"interference"},
        ),
        (lambda first, _: first["tasks"].pop(), {"missing"}),
        (lambda first, _: first["gangs"][0].update(finish=3), {"team", "gang", "moves"}),
        (lambda first, _: first["gangs"].clear(), {"cranes", "moves"}),
        (lambda first, _: first.update(departure=5), {"collision"}),
        (lambda first, after: after.update(tasks=first["tasks"]), {"unknown"}),
    ],
)
def test_the_checker_confirms_both_levels_together(change, rules):
    assert rules_broken(change) == rules


def test_an_overrun_makes_the_next_vessel_late(tmp_path):
    (tmp_path / "port.json").write_text(json.dumps(two_calls()))
    pipeline("plan", "port.json", *QUICKLY, cwd=tmp_path)
    chance = (420 - 240) ** 2 / (420 - 120) / (420 - 180)
    for source in (["results"], ["port.json", "results/plan.json"]):
        words = [*source, "--scenario", "as-given", "--show", "vessels", "--format", "json"]
        rows = json.loads(pipeline("stress", *words, cwd=tmp_path).stdout)
        late = {row["vessel"]: row["late_chance"] for row in rows}
        assert late["Next"] == late["First"] == pytest.approx(chance, abs=0.02)
    assert f"{late['Next']:.1%}" in (tmp_path / "results/report.html").read_text("utf-8")


@pytest.mark.parametrize("scenarios", [(), ("--scenario", "S-II", "--scenario", "S-V")])
def test_the_template_gives_each_crane_one_list(tmp_path, scenarios):
    pipeline("instances", "template", "quay-terminal", "--out", "port.xlsx", cwd=tmp_path)
    pipeline("plan", "port.xlsx", *QUICKLY, *scenarios, cwd=tmp_path)
    assert "is valid" in pipeline("check", "port.xlsx", "results/plan.json", cwd=tmp_path).stdout
    header, *cells = openpyxl.load_workbook(tmp_path / "results/plan.xlsx")["crane lists"].values
    rows = [dict(zip(header, row, strict=True)) for row in cells]
    with pytest.warns(match="defaults"):
        calls = read_any(tmp_path / "port.xlsx").vessels
    tasks = sorted((call.name, task.name) for call in calls for task in call.tasks)
    assert sorted((row["vessel"], row["task"]) for row in rows if row["task"]) == tasks
    assert {row["vessel"] for row in rows} == {call.name for call in calls}
    assert all(a["finish"] <= b["start"] for a, b in pairwise(rows) if a["crane"] == b["crane"])
    page = (tmp_path / "results/report.html").read_text("utf-8")
    assert all(text in page for text in ("most at risk", "s work</h3>", "ETA as typed"))


def test_python_replays_both_levels_of_a_result(tmp_path):
    result = api.plan_terminal(
        two_calls(), out=tmp_path, iterations=50, seeds=1, workers=1, quiet=True
    )
    (row,) = api.stress(result, scenarios="as-given", show="plans").rows
    assert row["late_vessels"] == pytest.approx(2 * 0.45, abs=0.04)


def test_a_larger_team_is_offered_only_while_none_is_slower():
    assert team_makespans({1: 9, 2: 5, 3: 5, 4: 6, 5: 2}) == {1: 9, 2: 5, 3: 5}
    assert team_makespans({2: 9, 4: 5}) == {2: 9}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"moves": 5}, "Leave moves out"),
        ({"max_cranes": None}, "needs max_cranes"),
        ({"tasks": []}, "needs tasks, moves or handling"),
        ({"tasks": [], "moves": 5}, "no vessel has tasks"),
        ({"length": None}, "needs a length"),
        ({"precedence": [["Fore", "Mid"]]}, "Mid"),
    ],
)
def test_a_bad_call_is_named(change, cause):
    data = two_calls()
    data["vessels"][0] |= change
    with pytest.raises(InputError, match=cause):
        terminal_from_data(data)


def test_replanning_is_refused():
    with pytest.raises(InputError, match="planned afresh"):
        api.plan_terminal(two_calls(), now=3)
