import math
import random

import pytest
from hypothesis import given, settings

from pipeline import api
from pipeline.planning.registry import find_solver
from pipeline.toolkit.solving.contract import Request
from tests.problems.bap.brute_force import least_cost
from tests.problems.bap.examples import BERTHS, CRANES, call, mooring, periods, plan, port
from tests.problems.bap.strategies import bap_instances

PACKAGE = "pipeline.problems.bap.solvers.cpsat"


def solved(instance, iterations=20_000, **more):
    return api.solve(instance, solver="cpsat", iterations=iterations, **more)


def busy_week(count):
    rng = random.Random(count)
    vessels = [
        call(f"V{i}", arrival=i, length=rng.randint(90, 220), moves=rng.randint(30, 90))
        for i in range(count)
    ]
    return port(*vessels, gap=10, changeover=1, crowding=0.9, prices={"gang": 0.3})


@settings(max_examples=120)
@given(bap_instances())
def test_it_proves_what_brute_force_finds(instance):
    if (optimum := least_cost(instance)) is None:
        request = Request(iterations=20_000, params={"threads": 1})
        assert find_solver("cpsat", "bap").solve(instance, request).infeasible
    else:
        result = solved(instance)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


def test_a_crane_changes_vessel_during_a_stay():
    result = solved(port(call("A", moves=10), call("B", moves=50, max_cranes=3)))
    assert (result.status, result.objective) == ("optimal", 3)
    assert len({(gang.start, gang.finish) for gang in result.plan.rows[1].gangs}) > 1


def test_cranes_do_not_pass_each_other():
    """QC2 is free for B from step 3, but it stands between the two cranes of A."""
    cranes = [CRANES[0], CRANES[1] | {"out": periods((0, 3))}, CRANES[2]]
    vessels = call("A", length=2, moves=40, min_cranes=2), call("B", length=2, moves=10, arrival=3)
    instance = port(*vessels, quay={"length": 4, "cranes": cranes}, prices={"gang": 5})
    assert solved(instance).objective == least_cost(instance) == 19


@pytest.mark.parametrize(("more", "steps"), [(0, 3), (9e-7, 3), (2e-6, 4)])
def test_crowded_cranes_finish_by_the_rules_tolerance(more, steps):
    result = solved(port(call(moves=3 * 10 * 2**0.9 + more), crowding=0.9))
    assert (result.status, result.objective) == ("optimal", steps)


def test_a_plan_that_finishes_only_by_rounding_is_dropped(monkeypatch):
    monkeypatch.setattr(f"{PACKAGE}.crane_steps._BITS_OF_MOVES", 2)
    cranes = [CRANES[0], CRANES[1] | {"out": periods((3, 9))}]
    result = solved(port(call(moves=45), quay={"cranes": cranes}))
    assert result.status == "feasible"
    assert result.bound < 4 <= result.objective


def test_prices_without_a_common_unit_keep_the_bound_true():
    prices = {"waiting": math.pi, "alongside": math.e, "crane_hour": math.sqrt(2)}
    vessels = call("A", length=3, moves=30), call("B", length=3, moves=20)
    instance = port(*vessels, quay={"length": 5}, prices=prices)
    result = solved(instance)
    assert (result.status, result.bound) == ("optimal", pytest.approx(least_cost(instance)))


def test_the_horizon_reaches_past_a_long_closure_for_every_vessel():
    quay = {"closed": periods((0, 90_000))}
    result = solved(port(*(call(name, length=400) for name in "ABC"), quay=quay, changeover=7))
    assert result.status == "optimal"
    assert sorted(row.start for row in result.plan.rows) == [90_000, 90_011, 90_022]


def test_an_outage_of_no_time_ends_a_gang():
    quay = {"cranes": [CRANES[0] | {"out": periods((3, 3))}]}
    result = solved(port(call(moves=20), quay=quay, prices={"gang": 0.25}))
    assert (result.status, result.objective) == ("optimal", 2.5)


def test_it_proves_that_two_windows_clash():
    result = solved(port(*(call(name, length=300, deadline=8) for name in "AB")))
    assert (result.status, result.message) == (
        "infeasible",
        "No plan exists, as the solver proved.",
    )


def test_groups_improve_a_week_and_iterations_repeat():
    first, second = (solved(busy_week(14), iterations=100) for _ in range(2))
    assert first.bound < first.objective < first.improvements[0].objective
    assert (first.plan, first.bound) == (second.plan, second.bound)


def test_a_start_is_the_first_plan_and_its_illegal_rows_are_replaced():
    instance = port(call("A"), call("B", moves=20), quay={"berths": BERTHS})
    late = mooring("A", berth="B2", start=10, departure=14)
    for other in (mooring("B", berth="B9"), mooring("B", berth="B1", departure=1e30, start=-4)):
        result = solved(instance, start_from=plan(late, other), move_price=0)
        assert [found.objective for found in result.improvements[-2:]] == [13, 5]


def test_too_large_a_model_is_left_out_and_named(monkeypatch):
    monkeypatch.setattr(f"{PACKAGE}.search.MOST_CHOICES", 10)
    result = solved(busy_week(5), iterations=100)
    assert result.status == "feasible"
    assert "leaves out its complete model" in result.message
    monkeypatch.setattr(f"{PACKAGE}.search.MOST_CHOICES", 0)
    result = solved(busy_week(5), iterations=100)
    assert result.status == "no_plan"
    assert "the limit is 0. Use the solver vns" in result.message


def test_the_time_limit_covers_building_the_models():
    result = api.solve(busy_week(50), solver="cpsat", time_limit=1e-6)
    assert (result.status, result.stop_reason, result.iterations) == ("no_plan", "time_limit", 0)


def test_a_budget_too_small_for_a_first_plan_is_named():
    assert "of the 50 vessels. Give it a larger budget" in solved(busy_week(50), 5).message
