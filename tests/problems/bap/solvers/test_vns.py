import threading

import pytest
from hypothesis import given, settings

from pipeline import api
from pipeline.planning.registry import ready_solver
from pipeline.planning.run import Case
from pipeline.problems.bap.checker import check
from pipeline.problems.bap.generator import generate
from pipeline.problems.bap.solvers.vns import new_search
from pipeline.toolkit.solving.contract import Request
from tests.problems.bap.brute_force import least_cost
from tests.problems.bap.examples import BERTHS, CRANES, call, mooring, periods, plan, port
from tests.problems.bap.strategies import bap_instances

WEEKS = {
    "cranes": {"vessels": 25, "busy": 0.9},
    "cranes at berths": {"vessels": 25, "berths": 5},
    "handling times": {"vessels": 25, "busy": 0.9, "handling_times": True},
    "handling times at berths": {"vessels": 70, "berths": 6, "busy": 1.2, "handling_times": True},
}
each_week = pytest.mark.parametrize("kind", WEEKS)
each_search = pytest.mark.parametrize("params", [{}, {"sequences": False}])


def week(kind):
    return Case(generate(**WEEKS[kind])).ranked


def outcome(instance, solver="vns", iterations=2_000, **more):
    return ready_solver(solver, "bap").solve(instance, Request(iterations=iterations, **more))


def cost(instance, found):
    verdict = check(instance, found.plan)
    assert verdict.valid, verdict.violations
    return verdict.objective


def assert_optimal(instance, **more):
    optimum, found = least_cost(instance), outcome(instance, iterations=4_000, **more)
    if optimum is None:
        assert found.plan is None
    else:
        assert cost(instance, found) == pytest.approx(optimum)
        assert found.improvements[-1].objective == pytest.approx(optimum)
        assert found.bound <= optimum + 1e-9
        assert not found.infeasible


@settings(max_examples=150)
@given(bap_instances())
def test_it_finds_what_brute_force_finds(instance):
    assert_optimal(instance)


@each_search
@settings(max_examples=80)
@given(instance=bap_instances(max_vessels=4, discrete_handling=True))
def test_it_does_so_at_discrete_berths(params, instance):
    assert_optimal(instance, params=params)


@given(bap_instances())
def test_greedy_claims_nothing_false(instance):
    optimum, found = least_cost(instance), outcome(instance, "greedy")
    assert optimum is None or not found.infeasible
    assert found.plan is None or cost(instance, found) >= optimum - 1e-9


@each_week
def test_it_beats_greedy_and_keeps_count_of_the_cost(kind):
    instance = week(kind)
    found, greedy = outcome(instance), outcome(instance, "greedy")
    assert found.bound <= cost(instance, found) < cost(instance, greedy)
    assert found.improvements[-1].objective == pytest.approx(cost(instance, found))


@each_week
def test_greedy_does_not_depend_on_the_seed(kind):
    assert outcome(week(kind), "greedy", seed=1).plan == outcome(week(kind), "greedy", seed=2).plan


@each_week
def test_the_path_does_not_depend_on_the_slices(kind):
    whole, sliced = (new_search(week(kind), Request(seed=5)) for _ in range(2))
    for size in [1, 7, 300, 0, 250, 2442]:
        progress = sliced.advance(size)
    assert whole.advance(3_000) == progress
    assert (whole.plan(), whole.bound) == (sliced.plan(), sliced.bound)


@each_week
def test_a_given_plan_is_never_made_worse(kind):
    instance = week(kind)
    first = outcome(instance)
    assert outcome(instance, iterations=1, seed=2, start=first.plan).plan == first.plan
    assert cost(instance, outcome(instance, seed=2, start=first.plan)) <= cost(instance, first)


@each_week
def test_it_stops_when_asked(kind):
    stop = threading.Event()
    stop.set()
    found = outcome(week(kind), iterations=None, stop=stop)
    assert (found.stop_reason, found.iterations) == ("interrupted", 0)
    assert check(week(kind), found.plan).valid


@pytest.mark.parametrize("seed", range(3))
def test_the_relaxation_proves_the_optimum_that_cpsat_proves(seed):
    instance = generate(seed=seed, vessels=7, berths=2, busy=1.2, handling_times=True)
    exact = api.solve(instance, solver="cpsat", iterations=20_000)
    found = api.solve(instance, iterations=2_000)
    alone = api.solve(instance, iterations=2_000, params={"relaxation": False})
    assert exact.status == "optimal"
    assert alone.bound < found.bound <= exact.objective == found.objective


def test_a_given_plan_stands_against_an_equal_one():
    instance = port(call("A"), quay={"berths": BERTHS}, prices={"waiting": 0})
    given_plan = plan(mooring("A", berth="B2", position=None, start=7, departure=11))
    assert outcome(instance, start=given_plan).plan == given_plan


def test_a_crane_changes_vessel_during_a_stay():
    result = api.solve(port(call("A", moves=10), call("B", moves=50, max_cranes=3)))
    assert (result.status, result.objective) == ("optimal", 3)
    assert len({(gang.start, gang.finish) for gang in result.plan.rows[1].gangs}) > 1


def test_no_gang_spans_an_outage_of_no_time():
    instance = port(call(moves=20), quay={"cranes": [CRANES[0] | {"out": periods((3, 3))}]})
    assert check(instance, outcome(instance).plan).valid


@pytest.mark.parametrize("quay", [{}, {"berths": BERTHS[1:]}])
def test_no_stay_spans_a_closure_of_no_time(quay):
    instance = port(quay=quay | {"closed": periods((4, 4))})
    assert outcome(instance).plan.rows[0].start == 4


@pytest.mark.parametrize("quay", [{}, {"berths": BERTHS[1:]}])
def test_hard_windows_are_met_where_first_come_fails(quay):
    vessels = call("A", length=250), call("B", length=250, arrival=3, latest_start=3)
    instance = port(*vessels, quay=quay)
    assert outcome(instance, "greedy").plan is None
    assert [row.start for row in outcome(instance).plan.rows] == [7, 3]


@pytest.mark.parametrize("solver", ["greedy", "vns"])
@pytest.mark.parametrize("quay", [{}, {"berths": BERTHS[1:]}])
def test_without_a_plan_the_closest_attempt_is_returned(solver, quay):
    instance = port(*(call(name, length=250, deadline=8) for name in "AB"), quay=quay)
    found = outcome(instance, solver)
    assert (found.plan, found.infeasible, len(found.closest.rows)) == (None, False, 1)


@pytest.mark.parametrize("solver", ["greedy", "vns"])
@pytest.mark.parametrize("quay", [{}, {"berths": BERTHS}])
def test_a_vessel_that_fits_nowhere_makes_the_week_infeasible(solver, quay):
    assert outcome(port(call(length=401), quay=quay), solver).infeasible
