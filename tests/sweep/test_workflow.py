"""From a workflow and options to runs. No cluster starts here."""

import numpy as np
import pytest

from pipeline.catalogue.generators import generate
from pipeline.io.instances import write_instance
from pipeline.model.errors import InputError, InputWarning
from pipeline.model.fuzzy.scenarios import Spread
from pipeline.sweep.configurations import RunInventory
from pipeline.sweep.workflow.design import design
from pipeline.sweep.workflow.loading import Overrides, bundled_workflows, load_workflow
from tests.support.commands import ROOT
from tests.sweep.support import VESSEL, WEEK, workflow_file

STORM = {"name": "storm", "durations": {"low": "-10%", "high": "80%"}}
TUNABLE = "def solve(instance, depth: int = 2, mode='a'):\n    return None\n"


def inventory(workflow, **overrides):
    configurations = design(
        {"solvers": "greedy", **workflow}, Overrides(**overrides)
    ).configurations
    return RunInventory(configurations, np.empty(0, np.uint64))


def column(name, workflow, **overrides):
    return [pending.columns[name] for pending in inventory(workflow, **overrides).pending]


@pytest.fixture(autouse=True)
def in_a_folder_with_a_solver(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(TUNABLE)


def test_a_scenario_is_skipped_for_the_problem_that_it_does_not_apply_to():
    workflow = {"instances": [VESSEL, WEEK], "scenarios": ["crisp", "S-I", "S-V", STORM]}
    assert column("scenario", workflow) == ["crisp", "S-V", "storm", "crisp", "S-I"]
    assert inventory(workflow, seeds=np.arange(3), rankings=["yager1", "adamo:0.5"]).total == 30
    with pytest.warns(InputWarning, match="does not apply to tbap"):
        assert column("problem", workflow, scenarios=["storm"]) == ["qcsp"]


def test_a_scenario_of_its_own_is_in_units_or_in_percent():
    late = STORM | {"arrivals": {"low": 0, "high": 6}}
    [configuration] = design(
        {"instances": VESSEL, "scenarios": late, "solvers": "greedy"}
    ).configurations
    assert configuration.case.treatment.scenario.durations == Spread(-10, 80, percent=True)
    assert configuration.case.treatment.scenario.arrivals == Spread(0, 6)


def test_lists_are_axes():
    recipe = VESSEL | {"tasks": [5, 6], "seed": [1, 2], "name": "t{tasks}-{seed}"}
    assert column("instance", {"instances": recipe}) == ["t5-1", "t5-2", "t6-1", "t6-2"]
    solver = {"name": "mine.py:solve", "params": {"depth": [2, 3], "mode": [["x", "y"]]}}
    assert column("params", {"instances": VESSEL, "solvers": solver}) == [
        '{"mode": ["x", "y"]}',
        '{"depth": 3, "mode": ["x", "y"]}',
    ]


def test_a_budget_among_the_options_replaces_every_budget_of_the_workflow():
    solvers = ["greedy", {"name": "mine.py:solve", "time_limit": [1, 2]}]
    workflow = {"instances": VESSEL, "solvers": solvers, "iterations": 9}
    assert column("iteration_limit", workflow) == [9, None, None]
    assert column("time_limit", workflow) == [None, 1, 2]
    assert column("iteration_limit", workflow, time_limit=5) == [None, None]
    assert column("time_limit", workflow, iterations=0) == [None, None]
    assert column("time_limit", workflow, solvers=["mine.py:solve"]) == [1, 2]


def test_paths_start_at_the_workflow_but_those_of_options_do_not(tmp_path):
    write_instance(generate("qcsp", {"name": "inner"}), tmp_path / "study/vessel.json")
    write_instance(generate("qcsp", {"name": "outer"}), tmp_path / "vessel.json")
    path = workflow_file(tmp_path / "study", instances="vessel.json", solvers="greedy")
    assert design(path).instances[0].name == "inner"
    assert design(path, Overrides(instances="vessel.json")).instances[0].name == "outer"


def test_every_ingredient_changes_the_run_id():
    base = {"instances": VESSEL | {"name": "a"}, "scenarios": STORM, "solvers": "mine.py:solve"}
    changes = [
        {},
        {"instances": VESSEL | {"name": "b"}},
        {"instances": VESSEL | {"name": "a", "seed": 2}},
        {"scenarios": STORM | {"name": "gale"}},
        {"scenarios": STORM | {"durations": {"low": -10, "high": 80}}},
        {"rankings": "mode"},
        {"rounding": "up"},
        {"solvers": "greedy"},
        {"solvers": {"name": "mine.py:solve", "params": {"depth": 3}}},
        {"seeds": [2]},
        {"time_limit": 5},
        {"iterations": 5},
    ]
    assert len({inventory(base | change).keys[0] for change in changes}) == len(changes)


def test_only_they_change_it_and_a_run_named_twice_is_done_once(tmp_path):
    base = {"instances": VESSEL, "solvers": "mine.py:solve"}
    default = {"name": "mine.py:solve", "params": {"depth": 2}}
    twice = inventory(
        {"instances": [VESSEL] * 2, "solvers": ["mine.py:solve", default], "name": "x"}
    )
    assert set(twice.keys) == {before := inventory(base).keys[0]}
    assert (twice.total, twice.to_do) == (1, 1)
    (tmp_path / "mine.py").write_text(TUNABLE + "# edited\n")
    assert inventory(base).keys[0] != before


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"seed": 3}, 'Did you mean "seeds"'),
        ({"seeds": 0}, "seeds: is 0, but must be at least 1"),
        ({"seeds": True}, "seeds: expected a number"),
        ({"seeds": 10**30}, "the limit is 20,000,000 runs"),
        ({"seeds": 15_000_000, "rankings": ["mode", "yager3"]}, "this one has 30,000,000"),
        ({"format_version": 2}, "A newer release may read it"),
        ({"instances": None}, "names no instances"),
        ({"instances": VESSEL | {"task": 3}}, 'Did you mean "tasks"'),
        ({"instances": VESSEL | {"seed": [1] * 400, "tasks": [1] * 400}}, "more than 100,000"),
        ({"instances": [VESSEL, WEEK | {"seed": []}]}, "seed lists no value"),
        ({"scenarios": STORM | {"durations": {"low": 0, "high": "1e300%"}}}, "numbers within"),
        ({"scenarios": ["S-3"]}, 'workflow.yaml: unknown scenario "S-3"'),
        ({"scenarios": "S-I"}, "nothing to run"),
        ({"scenarios": STORM | {"name": "S-V"}}, "is a built-in scenario"),
        ({"scenarios": STORM | {"durations": {"low": -1, "high": "5%"}}}, "both .* in percent"),
        ({"scenarios": STORM | {"durations": {"low": 1, "high": 5}}}, "low must be at most 0"),
        ({"scenarios": [STORM, STORM | {"arrivals": {"low": 0, "high": 1}}]}, "two are named"),
        ({"rankings": ["yager"]}, r"rankings\[0\]: unknown ranking"),
        ({"solvers": "gredy"}, 'Did you mean "greedy"'),
        ({"solvers": {"name": "greedy", "param": {}}}, 'Did you mean "params"'),
        ({"solvers": {"name": "mine.py:solve", "params": {"dept": 1}}}, 'Did you mean "depth"'),
        ({"time_limit": [1, 0]}, r"time_limit\[1\]: is 0, but must be above 0"),
        ({"best_known": "missing.csv"}, "missing.csv"),
    ],
)
def test_a_bad_workflow_is_refused_with_its_cause(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        design(workflow_file(tmp_path, **{"instances": VESSEL, "solvers": "greedy", **keys}))


def test_what_is_no_workflow_points_to_the_option_for_instances(tmp_path):
    write_instance(generate("qcsp", {}), tmp_path / "vessel.json")
    for path in (tmp_path, tmp_path / "vessel.json"):
        with pytest.raises(InputError, match="give: --instances"):
            design(path)


@pytest.mark.parametrize("name", bundled_workflows())
def test_bundled_workflows_load_by_name(name):
    assert load_workflow(name).workflow.instances


def test_the_workflow_in_the_manual_is_sound(tmp_path):
    manual = (ROOT / "docs/researchers/sweeps.md").read_text("utf-8")
    (tmp_path / "study.yaml").write_text(manual.split("```yaml")[1].split("```")[0])
    chosen = design("study.yaml")
    assert "vessel-50-3" in {instance.name for instance in chosen.instances}
    assert {configuration.settings.time_limit for configuration in chosen.configurations} >= {
        0.1,
        1,
    }
