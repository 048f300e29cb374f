"""From a workflow and options to runs. No cluster starts here."""

import numpy as np
import pytest

from pipeline.experiments.workflow.design import design
from pipeline.model.errors import InputError, InputWarning
from pipeline.model.fuzzy.scenarios import Spread
from tests.experiments.support import VESSEL, WEEK, workflow_file
from tests.experiments.workflow.support import STORM, column, inventory
from tests.support.commands import ROOT

pytestmark = pytest.mark.usefixtures("in_a_folder_with_a_solver")


def test_a_scenario_is_skipped_for_the_problem_that_it_does_not_apply_to():
    workflow = {"instances": [VESSEL, WEEK], "scenarios": ["crisp", "S-I", "S-V", STORM]}
    assert column("scenario", workflow) == ["crisp", "S-V", "storm", "crisp", "S-I"]
    assert inventory(workflow, seeds=np.arange(3), rankings=["yager1", "adamo:0.5"]).total == 30
    with pytest.warns(InputWarning, match="does not apply to tbap"):
        assert column("problem", workflow, scenarios=["storm"]) == ["qcsp"]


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


def test_the_workflows_in_the_manual_are_sound(tmp_path):
    manual = (ROOT / "docs/researchers/sweeps.md").read_text("utf-8")
    for block in manual.split("```yaml")[1:]:
        (tmp_path / "study.yaml").write_text(block.split("```")[0])
        chosen = design("study.yaml")
    assert "vessel-50-3" in {instance.name for instance in chosen.instances}
    assert {configuration.settings.time_limit for configuration in chosen.configurations} >= {
        0.1,
        1,
    }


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
