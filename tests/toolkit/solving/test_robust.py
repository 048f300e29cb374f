import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.model.errors import InputError
from pipeline.planning.run import run
from pipeline.planning.settings import Settings
from pipeline.problems.qcsp.instance import QcspInstance
from tests.analysis.risk.support import case_of, some_plan
from tests.support.strategies import qcsp_instances
from tests.toolkit.solving.robust_cases import CASES, risk, robust, robust_search

both_problems = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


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
    assert robust_run.plan != run(case, Settings("vns-robust", iterations=0), seed=2).plan


@pytest.mark.parametrize(
    ("problem", "params"),
    [("qcsp", {"percentile": 100}), ("qcsp", {"measure": "worst"}), ("tbap", {"miss_price": -1})],
)
def test_bad_parameters_are_refused(problem, params):
    with pytest.raises(InputError, match=next(iter(params))):
        robust(CASES[problem], **params)


@given(qcsp_instances(max_tasks=7), st.sampled_from(["S-III", "S-V"]))
def test_crane_plans_keep_every_rule(instance, scenario):
    some_plan(instance, scenario)
    assert robust(case_of(instance, scenario), 10, samples=128).status in ("feasible", "optimal")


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
