"""Each key of a workflow, expanded into a list."""

import pytest

from pipeline.experiments.workflow.design import design
from pipeline.model.fuzzy.scenarios import Spread
from tests.experiments.support import VESSEL
from tests.experiments.workflow.support import STORM, column

pytestmark = pytest.mark.usefixtures("in_a_folder_with_a_solver")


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
