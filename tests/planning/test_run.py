"""The checker has the last word on whatever a solver returns."""

import pytest

from pipeline.model.errors import InputError
from pipeline.planning import run as running
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from pipeline.toolkit.solving.contract import Outcome, Solver
from tests.support.examples import berth_plan, call, crane_plan, vessel, week


@pytest.fixture
def run_with(monkeypatch):
    def run_with(solve, instance):
        monkeypatch.setattr(running, "ready_solver", lambda *_: Solver(solve))
        return run(Case(instance), Settings("greedy"))

    return run_with


def test_a_solver_sees_neither_name_nor_fuzzy_number(run_with):
    seen = []
    run_with(lambda instance, _: seen.append(instance) or Outcome(None), vessel(name="k13"))
    assert (seen[0].name, seen[0].tasks[2].duration) == ("instance", 18)


@pytest.mark.parametrize(
    ("bound", "status"), [(None, "feasible"), (20, "feasible"), (21, "optimal"), (22, "error")]
)
def test_the_bound_decides_the_status(run_with, bound, status):
    assert run_with(lambda *_: Outcome(crane_plan(), bound), vessel()).status == status


def test_an_invalid_plan_never_appears(run_with):
    result = run_with(lambda *_: Outcome(crane_plan(hold=("QC1", 3))), vessel())
    assert (result.status, result.plan, result.objective) == ("error", None, None)
    assert 'before its predecessor "deck" finishes' in result.message


def test_an_exception_becomes_a_result(run_with):
    result = run_with(lambda *_: 1 / 0, vessel())
    assert (result.status, result.message) == ("error", "ZeroDivisionError: division by zero")


def test_none_found_names_the_vessels_that_clash(run_with):
    result = run_with(lambda *_: Outcome(None, closest=berth_plan(Boreas=("B1", 0, 3))), week())
    assert (result.status, result.plan) == ("no_plan", None)
    assert 'vessels "Aurora" and "Boreas" share berth "B1"' in result.message


def test_a_proof_is_kept_apart_from_none_found(run_with):
    result = run_with(lambda *_: Outcome(None), week(vessels=[call(n, 0, 0, [3]) for n in "AB"]))
    assert result.status == "infeasible"
    assert "6 cranes against 4" in result.message


def test_a_time_limit_lifts_the_default_iterations():
    assert Settings().resolved("qcsp").iterations > 0
    assert Settings(time_limit=2).resolved("qcsp").iterations is None


def test_an_unknown_parameter_is_bad_input():
    with pytest.raises(InputError, match='unknown parameter "depth"'):
        run(Case(vessel()), Settings("greedy", {"depth": 3}))
