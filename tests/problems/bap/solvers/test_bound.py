import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pipeline import api
from pipeline.planning.run import Case
from pipeline.problems.bap.generator import generate
from pipeline.problems.bap.solvers.bound import QuayBound
from pipeline.problems.bap.solvers.port_arrays import port_of
from tests.problems.bap.brute_force import least_cost
from tests.problems.bap.examples import BERTHS, CRANES, call, port
from tests.problems.bap.strategies import bap_instances
from tests.problems.bap.test_teams import week as week_of_teams

WITHOUT = {"relaxation": False}
PRICES = {"waiting": 1, "alongside": 1}


def raised(instance, target, last_step=40, effort=2_000_000):
    bound = QuayBound(instance, port_of(instance), last_step)
    bound.improve(target, effort)
    return bound


@settings(max_examples=150)
@given(bap_instances(), st.sampled_from([40, 5]))
def test_it_never_passes_the_optimum(instance, last_step):
    """Tables that end at step 5 leave stays beyond them, and a high target makes it overshoot."""
    optimum = least_cost(instance)
    assume(optimum is not None)
    assert raised(instance, 2 * optimum + 5, last_step).value <= optimum + 1e-9


def test_a_rounding_error_is_not_rounded_up_to_a_whole_cost():
    calls = (
        call("A", handling={"B1": 2}),
        call("B", arrival=0, moves=20),
        call("C", arrival=0, moves=20, max_cranes=1),
    )
    quay = {"berths": BERTHS, "cranes": CRANES[:2]}
    instance = port(*calls, quay=quay, setup=1, prices={"alongside": 0})
    assert raised(instance, 2, effort=5_000_000).value == least_cost(instance) == 0


@pytest.mark.parametrize("seed", range(20))
def test_it_never_passes_a_plan_for_teams(seed):
    instance = week_of_teams(seed, 3)
    instance = type(instance)(**dict(instance) | {"prices": {"crane_hour": 1, "gang": 2}})
    found = api.solve(instance, iterations=1_000, params=WITHOUT)
    assert found.bound - 1e-6 <= raised(instance, 2 * found.objective).value <= found.objective


@pytest.mark.parametrize(
    ("instance", "tightest"),
    [
        (port(call("A", length=250), call("B", length=250), prices=PRICES), "quay space"),
        (
            port(
                *(call(name, moves=40, max_cranes=1) for name in "AB"),
                quay={"cranes": CRANES[:1]},
                prices=PRICES,
            ),
            "cranes",
        ),
    ],
)
def test_it_names_what_two_vessels_compete_for(instance, tightest):
    alone, found = (api.solve(instance, iterations=2_000, params=each) for each in (WITHOUT, {}))
    assert (alone.bound, found.objective) == (8, 12)
    assert found.bound > alone.bound
    assert not alone.bottlenecks
    assert found.bottlenecks
    assert all(each.startswith(tightest) for each in found.bottlenecks)


@pytest.mark.parametrize(("price", "bound"), [(1, 12), (0.15, 1.8), (1 / 7, 1.71428)])
def test_it_is_rounded_up_to_a_possible_cost_or_else_down(price, bound):
    prices = dict.fromkeys(PRICES, price)
    instance = port(call("A", length=250), call("B", length=250), prices=prices)
    assert raised(instance, 12 * price, effort=50_000_000).value == bound


def test_it_leaves_the_search_as_it_is():
    instance = generate(vessels=20, busy=0.9)
    alone, found = (api.solve(instance, iterations=2_000, params=each) for each in (WITHOUT, {}))
    assert alone.plan == found.plan
    assert alone.bound < found.bound < found.objective


def test_its_path_does_not_depend_on_how_the_effort_is_split():
    instance = Case(generate(vessels=15, busy=0.9)).ranked
    whole, split = raised(instance, 1e6, 200, 6_000_000), raised(instance, 1e6, 200, 0)
    for effort in (1, 999_999, 5_000_000):
        split.improve(1e6, effort)
    assert whole.value == split.value > 0
