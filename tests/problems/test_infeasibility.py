import pytest
from hypothesis import given, settings

from pipeline.model.fuzzy.scenarios import SCENARIOS
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.problems import QCSP, TBAP
from tests.support.brute_force import optimum
from tests.support.examples import call, vessel, week
from tests.support.strategies import qcsp_instances, tbap_instances


@settings(max_examples=150)
@given(tbap_instances(max_berths=2))
def test_a_reason_is_only_given_where_no_plan_exists(instance):
    assert not TBAP.infeasibility_reasons(instance) or optimum(instance) is None


@settings(max_examples=100)
@given(qcsp_instances(max_tasks=3))
def test_reach_alone_decides_whether_a_vessel_has_a_plan(instance):
    assert bool(QCSP.infeasibility_reasons(instance)) == (optimum(instance) is None)


def test_the_task_out_of_reach_is_named():
    assert QCSP.infeasibility_reasons(vessel(rail=[1, 4])) == [
        'no crane can reach task "aft" in bay 5 while all 2 stay on the rail, '
        "which runs from bay 1 to 4"
    ]


@pytest.mark.parametrize(
    ("stranded", "cause"),
    [
        (call("A", 1, 2, [1]), "arrives at step 3, after its latest start at step 2"),
        (call("A", 2, 5, {"cranes": [1], "value": 1, "shift_offset": 0}), "steps of a shift"),
        (call("A", 8, 10, [1, 1, 1]), "no berth is open for the whole stay"),
        (call("A", 0, 5, [5]), "more cranes than there are"),
    ],
)
def test_the_vessel_that_fits_nowhere_is_named(stranded, cause):
    late = week(vessels=[stranded, call("B", 0, 5, [1])]).ranked(Treatment(SCENARIOS["S-II"]))
    (reason,) = TBAP.infeasibility_reasons(late)
    assert reason.startswith('vessel "A"')
    assert cause in reason


def test_the_hours_that_lack_cranes_are_named():
    crowded = week(
        starts_at="2027-01-18T06:00",
        vessels=[call("A", 1, 2, [3] * 4), call("B", 2, 2, [2] * 5), call("C", 9, 9, [1])],
    )
    assert TBAP.infeasibility_reasons(crowded) == [
        'from 2027-01-18 10:00 until 2027-01-18 16:00, vessels "B", "A" need more cranes than '
        "there are (5 cranes against 4)"
    ]


def test_a_shortage_that_no_single_step_shows():
    crowded = week(vessels=[call(name, 0, 3, [1, 1]) for name in "ABCDEF"])
    (reason,) = TBAP.infeasibility_reasons(crowded)
    assert "need more berths than there are" in reason
    assert "berth hours" in reason
