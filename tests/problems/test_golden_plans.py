"""A solver whose plans change must get a new revision, or stored runs would pass for its."""

import pytest

from pipeline.problems import PROBLEMS
from tests.support import golden

SOLVERS = [(name, solver) for name, problem in PROBLEMS.items() for solver in problem.solvers]
RECORD = "python -m tests.support.golden"


@pytest.mark.parametrize(("problem", "solver"), SOLVERS)
def test_a_revision_keeps_its_plans(problem, solver):
    then = golden.recorded(problem)[solver]
    assert all("gives" in run for run in then["runs"]), f"A run is not recorded. Run: {RECORD}"
    now = golden.measured(problem, solver, then["runs"])
    assert now["revision"] == then["revision"], f"The revision is new. Run: {RECORD}"
    cure = f"If that is meant, raise its revision in pipeline/problems/{problem}/__init__.py."
    assert golden.differences(then, now) == [], f"{solver} gives other results. {cure}"


def test_another_plan_or_default_is_noticed_and_a_new_parameter_is_not():
    then = golden.recorded("qcsp")["vns-paper"]
    run, *rest = then["runs"]
    other_plan = run | {"gives": run["gives"] | {"plan": "another"}}
    assert golden.differences(then, then | {"runs": [other_plan, *rest]})
    assert golden.differences(then, then | {"defaults": then["defaults"] | {"k_max": 11}})
    assert not golden.differences(then, then | {"defaults": then["defaults"] | {"new": 1}})


@pytest.mark.parametrize("problem", ["qcsp", "tbap"])
def test_the_papers_algorithms_stay_as_first_released(problem):
    assert PROBLEMS[problem].solvers["vns-paper"] == 1
