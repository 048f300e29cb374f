from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.model.errors import InputError
from pipeline.model.fuzzy.numbers import Triangle
from pipeline.model.fuzzy.ranking import ranking_index
from pipeline.model.fuzzy.scenarios import SCENARIOS, Scenario, Spread, find_scenario
from pipeline.model.fuzzy.treatment import Treatment
from tests.support.examples import call, vessel, week


def ranked_duration(duration, scenario, time_step=1, **rest):
    one_task = vessel(
        tasks=[{"name": "t", "bay": 1, "duration": duration}], precedence=[], time_step=time_step
    )
    return one_task.ranked(Treatment(find_scenario(scenario), **rest)).tasks[0].duration


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("yager1", 20),
        ("yager3", Fraction(39, 2)),
        ("graded-mean", 19),
        ("mode", 18),
        ("adamo:0", 27),
        ("adamo:0.5", Fraction(45, 2)),
        ("adamo:1", 18),
        ("liou-wang:0", Fraction(33, 2)),
        ("liou-wang:0.5", Fraction(39, 2)),
        ("liou-wang:1", Fraction(45, 2)),
    ],
)
def test_ranking_indices(name, value):
    assert ranking_index(name)(Triangle(Fraction(15), Fraction(18), Fraction(27))) == value


@pytest.mark.parametrize("name", ["adamo", "adamo:2", "adamo:nan", "liou-wang:1/0", "adamo:1e999"])
def test_a_level_outside_zero_to_one_is_refused(name):
    with pytest.raises(InputError, match="a number from 0 to 1"):
        ranking_index(name)


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(InputError, match='Did you mean "S-III"'):
        find_scenario("s-iii")


@given(st.integers(0, 10_000))
def test_a_whole_result_never_lands_just_below(k):
    assert ranked_duration(20 * k, "S-III", rounding="down") == 19 * k
    assert ranked_duration(20 * k, "S-IV", rounding="up") == 21 * k
    assert ranked_duration(15 * k, "S-V", rounding="down") == 17 * k


@pytest.mark.parametrize(
    ("rounding", "value"), [("none", 31.5), ("down", 30), ("nearest", 33), ("up", 33)]
)
def test_rounding_is_to_the_time_step_and_halves_go_up(rounding, value):
    assert ranked_duration(30, "S-IV", time_step=3, rounding=rounding) == value


def test_decimals_are_taken_as_written():
    assert ranked_duration(0.3, "crisp", time_step=0.1, rounding="down") == 0.3


@pytest.mark.parametrize(("scenario", "value"), [("crisp", 18), ("as-given", 20), ("S-V", 20.4)])
def test_an_instances_own_fuzzy_number(scenario, value):
    assert ranked_duration({"low": 15, "mode": 18, "high": 27}, scenario) == value


@pytest.mark.parametrize(
    ("scenario", "ranking", "arrival"),
    [
        (SCENARIOS["S-I"], "yager1", 2),
        (SCENARIOS["S-II"], "yager1", 3),
        (SCENARIOS["S-I"], "graded-mean", 2),
        (Scenario("early", arrivals=Spread(-12, 0)), "yager1", 0),
    ],
)
def test_arrivals_round_up_and_latest_start_stays(scenario, ranking, arrival):
    ranked = week(vessels=[call("A", 1, 2, [1])]).ranked(Treatment(scenario, ranking))
    assert (ranked.vessels[0].arrival, ranked.vessels[0].latest_start) == (arrival, 2)


def test_scenarios_apply_to_what_they_spread():
    applying = [name for name, scenario in SCENARIOS.items() if scenario.applies_to("arrivals")]
    assert applying == ["crisp", "as-given", "S-I", "S-II"]
