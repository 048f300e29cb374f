"""Finding a workflow, and overriding its keys."""

import pytest

from pipeline.catalogue.generators import generate
from pipeline.experiments.workflow.design import design
from pipeline.experiments.workflow.loading import Overrides, bundled_workflows, load_workflow
from pipeline.files.instances import write_instance
from pipeline.model.errors import InputError
from tests.experiments.support import VESSEL, workflow_file
from tests.experiments.workflow.support import column

pytestmark = pytest.mark.usefixtures("in_a_folder_with_a_solver")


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


def test_what_is_no_workflow_points_to_the_option_for_instances(tmp_path):
    write_instance(generate("qcsp", {}), tmp_path / "vessel.json")
    for path in (tmp_path, tmp_path / "vessel.json"):
        with pytest.raises(InputError, match="give: --instances"):
            design(path)


@pytest.mark.parametrize("name", bundled_workflows())
def test_bundled_workflows_load_by_name(name):
    assert load_workflow(name).workflow.instances
