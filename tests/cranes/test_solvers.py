import pytest
from hypothesis import given

from pipeline.solvers.run import Case, run
from pipeline.solvers.settings import Settings
from tests.support.brute_force import optimum
from tests.support.strategies import qcsp_instances


@pytest.mark.parametrize("solver", ["greedy", "vns"])
@given(instance=qcsp_instances())
def test_a_plan_is_valid_or_none_exists(solver, instance):
    result = run(Case(instance), Settings(solver, iterations=50))
    best = optimum(instance)
    if best is None:
        assert result.status == "infeasible"
    else:
        assert result.status in ("feasible", "optimal"), result.message
        assert result.objective >= best - 1e-6
