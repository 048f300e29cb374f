import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.model.errors import InputError
from pipeline.problems.qcsp.generator import generate as generate_vessel
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.solvers import vns_robust as cranes
from pipeline.problems.tbap.generator import generate as generate_week
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.solvers import vns_robust as berths
from pipeline.risk.stress import stress_plan
from pipeline.runs.run import run
from pipeline.runs.settings import Settings
from pipeline.solving.sampling import Sampler, Sampling
from tests.risk.support import case_of, some_plan
from tests.support.strategies import qcsp_instances, tbap_instances

CASES = {
    "qcsp": case_of(generate_vessel(tasks=20, cranes=3), "S-V"),
    "tbap": case_of(generate_week(vessels=12), "S-II"),
}
SEARCHES = {
    "qcsp": (cranes.RobustCraneSearch, cranes.Params),
    "tbap": (berths.RobustBerthSearch, berths.Params),
}
both_problems = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def robust(case, iterations=300, **params):
    return run(case, Settings("vns-robust", params, iterations=iterations))


def robust_search(case, plan, **params):
    search, model = SEARCHES[case.problem.name]
    return search(case.ranked, plan, Sampler(case.triangles), model(**params), 1)


def risk(case, plan):
    return stress_plan(case, plan, case.treatment.scenario, Sampling(20_000))


@pytest.fixture(scope="module")
def week_and_plan():
    return CASES["tbap"], run(CASES["tbap"], Settings("vns", iterations=5000)).plan


@given(qcsp_instances(max_tasks=7), st.sampled_from(["S-III", "S-V"]))
def test_crane_plans_keep_every_rule(instance, scenario):
    some_plan(instance, scenario)
    assert robust(case_of(instance, scenario), 10, samples=128).status in ("feasible", "optimal")


@given(tbap_instances(max_vessels=5))
def test_berth_plans_keep_every_rule(instance):
    some_plan(instance, "S-I")
    result = robust(case_of(instance, "S-I"), 600, samples=128, miss_price=500)
    assert result.status in ("feasible", "optimal"), result.message


@both_problems
def test_the_same_seed_and_iterations_give_the_same_plan(case):
    first, second = robust(case), robust(case)
    assert first.plan is not None
    assert first.plan == second.plan
    assert first.iterations == 300
    assert first.improvements[-1].objective == pytest.approx(first.objective)


@both_problems
def test_the_path_does_not_depend_on_the_slices(case):
    plan = run(case, Settings("greedy")).plan or robust(case).plan
    whole, sliced = robust_search(case, plan), robust_search(case, plan)
    whole.advance(210)
    for _ in range(30):
        sliced.advance(7)
    assert whole.race.current.tolist() == sliced.race.current.tolist()
    assert whole.plan() == sliced.plan()


@both_problems
def test_with_no_spread_it_is_vns(case):
    crisp = case_of(case.instance)
    assert robust(crisp).plan == run(crisp, Settings("vns", iterations=300)).plan


@both_problems
def test_it_stops_when_told(case):
    stop = threading.Event()
    stop.set()
    result = run(case, Settings("vns-robust", time_limit=600), stop=stop)
    assert result.stop_reason == "interrupted"


def test_a_limit_too_short_for_sampling_goes_to_vns():
    result = run(CASES["qcsp"], Settings("vns-robust", time_limit=0.001))
    assert result.plan is not None
    assert "no time to sample" in result.message


@both_problems
def test_a_starting_plan_reaches_vns(case):
    start = run(case, Settings("vns", iterations=500)).plan
    plain, robust_run = (
        run(case, Settings(solver, iterations=0), seed=2, start=start)
        for solver in ("vns", "vns-robust")
    )
    assert robust_run.plan == plain.plan


def test_a_vague_task_gets_slack_that_ranking_cannot_see():
    def task(name, bay, duration):
        return {"name": name, "bay": bay, "duration": duration}

    vague = {"low": 0, "mode": 30, "high": 60}
    instance = QcspInstance(
        travel_time=0,
        safety_margin=0,
        cranes=[{"name": "A", "bay": 1}, {"name": "B", "bay": 3}],
        tasks=[task("vague", 1, vague), task("spare", 2, 10), task("sure", 3, 32)],
    )
    case = case_of(instance, "as-given")
    plain, robust_run = run(case, Settings("vns", iterations=300)), robust(case)
    assert (plain.objective, robust_run.objective) == (40, 42)
    assert risk(case, robust_run.plan)["p90"] < risk(case, plain.plan)["p90"] - 8
    assert robust(case, percentile=10).objective == 40


def test_the_crane_search_costs_what_a_replay_finds():
    case = CASES["qcsp"]
    first = run(case, Settings("greedy")).plan
    search = robust_search(case, first, measure="mean")
    before = search.race.best[0]
    search.advance(10)
    gain = risk(case, search.plan())["mean"] / risk(case, first)["mean"]
    assert gain < 1
    assert search.race.best[0] / before == pytest.approx(gain, abs=0.003)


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


@pytest.mark.parametrize(
    ("problem", "params"),
    [("qcsp", {"percentile": 100}), ("qcsp", {"measure": "worst"}), ("tbap", {"miss_price": -1})],
)
def test_bad_parameters_are_refused(problem, params):
    with pytest.raises(InputError, match=next(iter(params))):
        robust(CASES[problem], **params)
