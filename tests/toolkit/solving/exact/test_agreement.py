"""On tiny instances, brute force, milp, cpsat and vns find the same optimum."""

import math

import pytest
from hypothesis import given, settings

from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from tests.support.brute_force import optimum
from tests.support.strategies import qcsp_instances, tbap_instances

PROVERS = [Settings("milp"), Settings("milp", {"strengthen": False}), Settings("cpsat")]


def assert_agreement(instance):
    case = Case(instance)
    best = optimum(case.ranked)
    for prover in PROVERS:
        result = run(case, prover)
        assert result.status == ("infeasible" if best is None else "optimal"), (prover, result)
        assert result.objective == pytest.approx(best), prover
    assert run(case, Settings("vns")).objective == pytest.approx(best)


@settings(max_examples=30)
@given(qcsp_instances())
def test_cranes(instance):
    assert_agreement(instance)


@settings(max_examples=30)
@given(tbap_instances())
def test_berths(instance):
    assert_agreement(instance)


@pytest.mark.parametrize("solver", ["milp", "cpsat"])
@pytest.mark.parametrize("factor", [math.pi, 1e-3, 1e6 + 1 / 7])
@settings(max_examples=6)
@given(qcsp_instances(max_tasks=4))
def test_times_with_no_common_unit_or_of_any_size(solver, factor, instance):
    tasks = [
        task.model_copy(update={"duration": task.duration * factor}) for task in instance.tasks
    ]
    case = Case(instance.model_copy(update={"tasks": tuple(tasks)}))
    assert_bound_is_honest(case, run(case, Settings(solver)))


@pytest.mark.parametrize("solver", ["milp", "cpsat"])
@settings(max_examples=10)
@given(tbap_instances())
def test_costs_with_no_common_unit(solver, instance):
    costs = tuple(tuple(math.e * cost for cost in row) for row in instance.housekeeping_cost)
    case = Case(instance.model_copy(update={"housekeeping_cost": costs}))
    assert_bound_is_honest(case, run(case, Settings(solver)))


def assert_bound_is_honest(case, result):
    best = optimum(case.ranked)
    if best is None:
        assert result.status == "infeasible"
        return
    assert result.objective == pytest.approx(best, rel=1e-5), result
    assert result.bound == pytest.approx(best, rel=1e-4)
    assert case.problem.shortfall(best, result.bound) >= -1e-6 - 1e-7 * abs(best)
