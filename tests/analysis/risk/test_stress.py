"""Figures that can be worked out by hand."""

import math

import pytest

from pipeline.model.errors import InputError, InputWarning, PipelineError
from pipeline.model.fuzzy.scenarios import CRISP, SCENARIOS
from pipeline.planning.replay import named_scenarios, stress_plan, usual_scenarios
from pipeline.problems import PROBLEMS
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.toolkit.solving.sampling import Sampling
from tests.analysis.risk.support import case_of

AS_GIVEN = SCENARIOS["as-given"]
VESSEL = QcspInstance(
    travel_time=1,
    safety_margin=1,
    cranes=[{"name": "A", "bay": 1}, {"name": "B", "bay": 9}],
    tasks=[
        {"name": "a", "bay": 1, "duration": {"low": 0, "mode": 10, "high": 20}},
        {"name": "b", "bay": 9, "duration": {"low": 0, "mode": 10, "high": 20}},
    ],
)
SIDE_BY_SIDE = QcspPlan(tasks=[{"task": t, "crane": t.upper(), "start": 0} for t in "ab"])
PROFILE = {"cranes": [2, 2], "value": 1}
WEEK = TbapInstance(
    horizon=12,
    crane_capacity=2,
    berths=[{"name": name, "opens": 0, "closes": 12} for name in ("B1", "B2")],
    housekeeping_cost=[[0, 0], [0, 0]],
    vessels=[
        {
            "name": "late",
            "arrival": {"low": 0, "mode": 0, "high": 2},
            "latest_start": 1,
            "profiles": [PROFILE],
        },
        {"name": "pushed", "arrival": 1, "latest_start": 3, "profiles": [PROFILE]},
    ],
)
IN_TURN = TbapPlan(
    vessels=[
        {"vessel": "late", "berth": "B1", "profile": 0, "start": 0},
        {"vessel": "pushed", "berth": "B2", "profile": 0, "start": 2},
    ]
)


def test_the_later_of_two_independent_cranes():
    row = stress_plan(case_of(VESSEL), SIDE_BY_SIDE, AS_GIVEN, Sampling(100_000, deadline=10))
    assert (row["planned"], row["low"], row["mode"], row["high"]) == (10, 0, 10, 20)
    assert row["alpha_cuts"][3] == {"alpha": 0.3, "low": 3, "high": 17}
    assert row["deadline_chance"] == pytest.approx(1 / 4, abs=0.005)
    assert row["mean"] == pytest.approx(10 + 7 / 3, abs=0.04)
    for key, chance in (("median", 0.5), ("p90", 0.9)):
        assert row[key] == pytest.approx(20 - math.sqrt(200 * (1 - chance**0.5)), abs=0.05)


def test_together_two_like_cranes_are_one():
    sampling = Sampling(100_000, together=True, deadline=10)
    row = stress_plan(case_of(VESSEL), SIDE_BY_SIDE, AS_GIVEN, sampling)
    assert row["deadline_chance"] == pytest.approx(1 / 2, abs=0.005)


def test_with_no_spread_every_figure_is_the_makespan():
    row = stress_plan(case_of(VESSEL), SIDE_BY_SIDE, CRISP, Sampling(3, deadline=10))
    assert {row[key] for key in ("low", "mode", "high", "mean", "median", "p90")} == {10}
    assert (row["std"], row["deadline_chance"]) == (0, 1)


def test_a_late_vessel_misses_unavoidably_and_takes_the_cranes_of_the_next():
    # "late" arrives at step 1 with a chance of 3/4, and else at step 2.
    row = stress_plan(case_of(WEEK), IN_TURN, AS_GIVEN, Sampling(100_000))
    late, pushed = row["vessel_risks"]
    assert (late["avoidable_chance"], pushed["unavoidable_chance"]) == (0, 0)
    assert (
        late["unavoidable_chance"] == pushed["avoidable_chance"] == pytest.approx(0.25, abs=0.005)
    )
    assert row["avoidable_misses"] == row["unavoidable_misses"] == pushed["avoidable_chance"]
    assert (row["delay"], row["waiting"]) == pytest.approx((2.5, 2.25), abs=0.01)
    assert row["delay_p90"] == 4


def test_an_invalid_plan_is_not_replayed():
    clash = QcspPlan(tasks=[{"task": t, "crane": "A", "start": 8} for t in "ab"])
    with pytest.raises(PipelineError, match="share crane"):
        stress_plan(case_of(VESSEL), clash, CRISP, Sampling())


@pytest.mark.parametrize(
    "bad", [{"samples": 0}, {"samples": 10**9}, {"seed": -1}, {"deadline": math.nan}]
)
def test_bad_sampling_is_refused(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        Sampling(**bad)


def test_scenarios_of_the_other_problem_are_refused_or_mentioned():
    cranes = [PROBLEMS["qcsp"]]
    with pytest.raises(InputError, match="S-II does not vary durations"):
        named_scenarios(["S-II"], {}, cranes)
    with pytest.warns(InputWarning, match="S-II"):
        named_scenarios(["S-V", "S-II"], {}, cranes)


def test_the_usual_scenarios():
    assert usual_scenarios([SCENARIOS["S-V"]], [VESSEL]) == [CRISP, SCENARIOS["S-V"]]
    assert usual_scenarios([CRISP], [VESSEL]) == [CRISP, AS_GIVEN]
    assert SCENARIOS["S-V"] in usual_scenarios([CRISP], [case_of(VESSEL).ranked])
