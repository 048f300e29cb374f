import itertools
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.files.instances import read_instance
from pipeline.problems import QCSP, TBAP
from pipeline.problems.qcsp import checker as crane_checker
from pipeline.problems.qcsp.plan import QcspPlan
from tests.support.examples import berth_plan, call, crane_plan, vessel, week
from tests.support.strategies import qcsp_instances


def rules(verdict):
    return sorted(violation.rule for violation in verdict.violations)


def test_valid_plans_and_their_objectives():
    cranes, berths = QCSP.check(vessel(), crane_plan()), TBAP.check(week(), berth_plan())
    assert (cranes.valid, cranes.objective) == (True, 21)
    assert (berths.valid, berths.objective) == (True, 1300 - 40 * 2 / 2)


def test_housekeeping_runs_from_row_to_column():
    assert TBAP.check(week(), berth_plan(Boreas=("B2", 0, 4))).objective == 1300 - 40 * 7 / 2
    assert TBAP.check(week(), berth_plan(Aurora=("B2", 0, 0))).objective == 1300 - 40 * 9 / 2


@pytest.mark.parametrize(
    ("instance", "plan", "broken"),
    [
        (vessel(), crane_plan(aft=None), ["missing"]),
        (vessel(), crane_plan(fore=("QC1", 50)), ["unknown"]),
        (vessel(), crane_plan(aft=("QC9", 1)), ["unknown"]),
        (vessel(), crane_plan(aft=("QC2", 0.5)), ["ready"]),
        (vessel(), crane_plan(hold=("QC1", 11)), ["precedence", "same-crane"]),
        (vessel(), crane_plan(deck=("QC1", 9), hold=("QC1", 0)), ["precedence"]),
        (vessel(), crane_plan(aft=("QC1", 24)), ["same-crane"]),
        (vessel(), crane_plan(aft=("QC1", 25)), []),
        (vessel(), crane_plan(hold=("QC2", 13), aft=("QC2", 40)), ["interference"]),
        (vessel(), crane_plan(hold=("QC2", 14), aft=("QC2", 40)), []),
        (vessel(non_simultaneous=[["aft", "hold"]]), crane_plan(), ["non-simultaneous"]),
        (vessel(rail=[1, 6]), crane_plan(aft=("QC1", 25)), ["rail"]),
        (vessel(), crane_plan().model_copy(update={"objective": 20}), ["objective"]),
    ],
)
def test_each_crane_rule(instance, plan, broken):
    assert rules(QCSP.check(instance, plan)) == broken


@pytest.mark.parametrize(
    ("instance", "plan", "broken"),
    [
        (week(), berth_plan(Boreas=None), ["missing"]),
        (week(), berth_plan(Boreas=("B7", -1, 4)), ["unknown", "unknown"]),
        (week(), berth_plan(Boreas=("B1", 0, 4.5)), ["step"]),
        (week(), berth_plan(Boreas=("B2", 1, 0)), ["window"]),
        (week(), berth_plan(Boreas=("B2", 1, 7)), ["window"]),
        (week(), berth_plan(Boreas=("B2", 1, 6)), []),
        (week(horizon=9), berth_plan(Boreas=("B2", 1, 6)), ["closed"]),
        (week(), berth_plan(Aurora=("B2", 0, 1)), ["shift"]),
        (week(), berth_plan(Boreas=("B1", 0, 3)), ["overlap"]),
        (week(), berth_plan(Boreas=("B2", 0, 1)), ["capacity"]),
        (week(crane_capacity=[4] * 5 + [1] * 7), berth_plan(), ["capacity"]),
        (
            week(vessels=[call("Aurora", 0, 4, [1], berths=["B2"])]),
            berth_plan(Boreas=None),
            ["berth"],
        ),
    ],
)
def test_each_berth_rule(instance, plan, broken):
    assert rules(TBAP.check(instance, plan)) == broken


def test_messages_use_the_planners_dates():
    verdict = TBAP.check(week(starts_at="2027-01-18T06:00"), berth_plan(Boreas=("B2", 0, 1)))
    assert verdict.violations[0].message == (
        "5 cranes work from 2027-01-18 08:00 until 2027-01-18 12:00, but there are 4 "
        '(vessels "Aurora", "Boreas")'
    )


@given(qcsp_instances(max_tasks=7), st.data())
def test_collisions_equal_the_papers_definition(instance, data):
    """Θ and Δ as Bierwirth and Meisel write them, without shifted positions."""
    crane_numbers = st.integers(0, len(instance.cranes) - 1)
    placed = [(t, data.draw(crane_numbers), data.draw(st.integers(0, 40))) for t in instance.tasks]
    expected = set()
    for pair in itertools.combinations(placed, 2):
        (i, v, start_i), (j, w, start_j) = sorted(pair, key=lambda job: job[1])
        room = (instance.safety_margin + 1) * (w - v)
        if v == w or i.bay > j.bay - room:
            span = instance.travel_time * abs(i.bay - j.bay + room) - 1e-6
            if start_i + i.duration + span > start_j and start_j + j.duration + span > start_i:
                expected.add(frozenset([i.name, j.name]))
    rows = [{"task": t.name, "crane": f"QC{k}", "start": start} for t, k, start in placed]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(crane_checker, "_PAIRS_AT_ONCE", data.draw(st.integers(1, 60)))
        violations = QCSP.check(instance, QcspPlan(tasks=rows)).violations
    found = [frozenset(v.names) for v in violations if v.rule in ("same-crane", "interference")]
    assert (set(found), len(found)) == (expected, len(expected))


def test_record_plans_for_published_vessels_pass(benchmark_data):
    records = sorted((benchmark_data / "qcsp/records").glob("*.plan.json"))
    assert records
    for path in records:
        instance = read_instance(benchmark_data / "qcsp/classic" / path.name.replace(".plan", ""))
        assert QCSP.check(instance, QcspPlan(**json.loads(path.read_text()))).valid
