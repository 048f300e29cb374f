"""The benchmark that compares vns with cpsat must notice a false claim."""

import pytest

from pipeline.planning.run import RunResult
from pipeline.problems import PROBLEMS
from tests.benchmarks.against_cpsat import false_claims, verdict
from tests.benchmarks.random_instances import RANDOM_INSTANCE


def planned(status, objective, bound):
    return RunResult(status, plan="a plan", objective=objective, bound=bound)


@pytest.mark.parametrize(("problem", "better"), [("qcsp", 9), ("tbap", 11), ("bap", 9)])
def test_a_proof_is_false_if_the_other_solver_has_a_better_plan(problem, better):
    results = {"vns": planned("optimal", 10, 10), "cpsat": planned("feasible", better, None)}
    assert list(false_claims(PROBLEMS[problem], results)) == [
        f"cpsat reaches {better}, past the bound 10 of vns"
    ]
    results["cpsat"] = planned("feasible", 20 - better, better)
    assert not list(false_claims(PROBLEMS[problem], results))


@pytest.mark.parametrize("status", ["infeasible", "error"])
def test_a_failure_or_a_denied_plan_is_reported(status):
    results = {"vns": RunResult(status), "cpsat": planned("optimal", 10, 10)}
    assert len(list(false_claims(PROBLEMS["tbap"], results))) == 1


@pytest.mark.parametrize("vns", [RunResult("no_plan"), planned("feasible", 9, 12)])
def test_less_than_the_optimum_is_a_miss(vns):
    assert verdict(vns, planned("optimal", 10, 10)) == "optimum missed"


@pytest.mark.parametrize("problem", RANDOM_INSTANCE)
def test_the_seed_fixes_a_random_instance(problem):
    make = RANDOM_INSTANCE[problem]
    assert make(1) == make(1) != make(2)
