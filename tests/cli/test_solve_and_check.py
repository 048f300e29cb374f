import json

import pytest

from pipeline.files.instances import write_instance
from tests.support.commands import pipeline
from tests.support.examples import berth_plan, call, crane_plan, vessel, week


@pytest.fixture
def saved(tmp_path):
    def save(name, record):
        write_instance(record, tmp_path / name)
        return tmp_path / name

    return save


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_plan_is_checked_under_the_scenario_that_it_was_made_for(saved, tmp_path, suffix):
    instance, plan = saved("vessel.json", vessel()), tmp_path / f"plan.{suffix}"
    solved = pipeline("solve", instance, "--scenario", "S-III", "--out", plan)
    assert "makespan 19.95" in solved.stdout
    assert "valid under S-III. Its objective is 19.95." in pipeline("check", instance, plan).stdout
    crisp = pipeline("check", instance, plan, "--scenario", "crisp", status=1)
    assert 'before its predecessor "deck" finishes at 12' in crisp.stdout


def test_check_names_every_broken_rule(saved):
    plan = saved("plan.json", berth_plan(Aurora=("B1", 0, 1), Boreas=("B1", 0, 0)))
    done = pipeline("check", saved("week.json", week()), plan, "--format", "json", status=1)
    rules = {row["rule"] for row in json.loads(done.stdout)}
    assert rules == {"shift", "window", "overlap", "capacity"}


def test_no_plan_says_why_and_writes_nothing(saved, tmp_path):
    instance = saved("week.json", week(vessels=[call("Aurora", 1, 2, [1])]))
    done = pipeline("solve", instance, "--scenario", "S-II", "--out", tmp_path / "p.json", status=1)
    assert 'infeasible. No plan exists: vessel "Aurora" arrives at step 3' in done.stderr
    assert not (tmp_path / "p.json").exists()
    older = saved("older.json", berth_plan())
    done = pipeline("solve", instance, "--scenario", "S-II", "--out", older, status=1)
    assert "older.json is left as it was" in done.stderr


def test_replanning_lists_what_moved(saved):
    late = week(
        vessels=[call("Aurora", 0, 4, [2]), call("Boreas", 5, 5, [2]), call("C", 9, 9, [1])]
    )
    arguments = ["--start-from", saved("plan.json", berth_plan()), "--pin", "Aurora"]
    done = pipeline("solve", saved("week.json", late), *arguments, "--format", "json")
    assert [row["change"] for row in json.loads(done.stdout)] == ["", "start was 4", "new"]
    assert "1 vessel moved, 1 new, 1 as before." in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--scenario", "S-I"], "does not apply to this instance"),
        (["--solver", "vnss"], 'Did you mean "vns"'),
        (["--scenario", "S-IV", "--scenario", "S-V"], "use pipeline sweep"),
        (["--pin", "aft"], "--start-from"),
        (["--out", "vessel.json"], "is the instance itself"),
        (["--plot", "plan.gif"], "plan.gif"),
        (["--time-limit", "nan"], "time limit"),
    ],
)
def test_bad_options(saved, tmp_path, arguments, message):
    saved("vessel.json", vessel())
    assert message in pipeline("solve", "vessel.json", *arguments, cwd=tmp_path, status=2).stderr


def test_a_plan_of_the_other_problem(saved):
    done = pipeline("check", saved("week.json", week()), saved("p.json", crane_plan()), status=2)
    assert "qcsp" in done.stderr
