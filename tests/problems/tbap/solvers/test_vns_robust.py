import pytest
from hypothesis import given

from pipeline.planning.run import run
from pipeline.planning.settings import Settings
from pipeline.problems.tbap.generator import generate as generate_week
from pipeline.problems.tbap.instance import TbapInstance
from tests.analysis.risk.support import case_of, some_plan
from tests.support.strategies import tbap_instances
from tests.toolkit.solving.robust_cases import CASES, risk, robust, robust_search


@pytest.fixture(scope="module")
def week_and_plan():
    return CASES["tbap"], run(CASES["tbap"], Settings("vns", iterations=5000)).plan


@given(tbap_instances(max_vessels=5))
def test_berth_plans_keep_every_rule(instance):
    some_plan(instance, "S-I")
    result = robust(case_of(instance, "S-I"), 600, samples=128, miss_price=500)
    assert result.status in ("feasible", "optimal"), result.message


def test_the_berth_search_costs_what_a_replay_finds(week_and_plan):
    case, first = week_and_plan
    search = robust_search(case, first, miss_price=9000, delay_price=70, samples=4096)
    search.advance(4000)
    found = risk(case, search.plan())
    price = 9000 * found["avoidable_misses"] + 70 * found["delay"]
    assert search.race.best[0] == pytest.approx(
        first.objective - found["planned"] + price, rel=0.05
    )
    assert found["avoidable_misses"] < risk(case, first)["avoidable_misses"]


def test_the_value_given_up_stays_within_its_limit(week_and_plan):
    case, first = week_and_plan
    losses = []
    for limit in (0.05, None):
        search = robust_search(case, first, miss_price=1e6, max_loss_percent=limit)
        search.advance(4000)
        losses.append(100 * (1 - search.plan().objective / first.objective))
    assert losses[0] <= 0.05 < losses[1]


def test_the_price_decides_between_value_and_safety():
    slow, quick = {"cranes": [1] * 4, "value": 110}, {"cranes": [2], "value": 100}
    instance = TbapInstance(
        horizon=20,
        crane_capacity=2,
        berths=[{"name": "B", "opens": 0, "closes": 20}],
        housekeeping_cost=[[0]],
        vessels=[
            {
                "name": "first",
                "arrival": {"low": 0, "mode": 0, "high": 3},
                "latest_start": 3,
                "profiles": [slow, quick],
            },
            {"name": "second", "arrival": 5, "latest_start": 5, "profiles": [quick]},
        ],
    )
    case = case_of(instance, "as-given")  # "first" is later than planned with a chance of 4/9.
    assert robust(case, 2000, miss_price=20, delay_price=0).objective == 210
    assert robust(case, 2000, miss_price=25, delay_price=0).objective == 200


def test_no_plan_is_reported_as_by_vns():
    week = generate_week(vessels=5)
    closed = tuple(berth.model_copy(update={"closes": 0}) for berth in week.berths)
    assert robust(case_of(week.model_copy(update={"berths": closed}), "S-I")).status == "infeasible"
