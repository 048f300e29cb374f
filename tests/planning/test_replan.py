import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from pipeline.catalogue.generators import generate
from pipeline.model.errors import InputError, InputWarning
from pipeline.planning.replanning.changes import changes, rules_of
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from pipeline.problems import TBAP
from tests.support.examples import berth_plan, call, crane_plan, vessel, week
from tests.support.plans import replan
from tests.support.strategies import qcsp_instances, tbap_instances

QUICK = Settings(iterations=200)


@pytest.mark.parametrize("solver", ["greedy", "vns", "vns-paper"])
@pytest.mark.parametrize("kind", ["qcsp", "tbap"])
def test_never_worse_than_a_valid_plan(kind, solver):
    case = Case(generate(kind, {"tasks": 25} if kind == "qcsp" else {"vessels": 10}))
    good = run(case, Settings(iterations=2000))
    result = replan(case, Settings(solver, iterations=0), 2, good.plan)
    assert case.problem.shortfall(result.objective, good.objective) <= 0


@given(qcsp_instances() | tbap_instances(), st.data())
def test_pins_hold(instance, data):
    case, problem = Case(instance), Case(instance).problem
    start = run(case, Settings("greedy")).plan
    assume(start)
    before = {getattr(row, problem.row_key): row for row in start.rows}
    pins = data.draw(st.sets(st.sampled_from(sorted(before))))
    result = replan(case, QUICK, 1, start, pins)
    assert problem.check(case.ranked, result.plan).valid
    moved = changes(problem, start, result.plan)
    assert not any(set(moved.get(name, ())) & set(rules_of(problem).pinned) for name in pins)


def test_a_pin_holds_against_a_better_plan():
    start = berth_plan(Boreas=("B2", 1, 2))
    assert replan(Case(week()), QUICK, 1, start).objective == 1260
    held = replan(Case(week()), QUICK, 1, start, ["Boreas"])
    assert held.objective == 1250 - 40 * 7 / 2
    assert changes(TBAP, start, held.plan) == {}


def test_a_late_and_a_new_vessel_are_fitted_in_and_the_rest_stays():
    start = berth_plan(Aurora=("B2", 0, 3), Boreas=("B1", 0, 1), Gone=("B1", 0, 9))
    now = week(
        vessels=[call("Aurora", 0, 4, [2, 2]), call("Boreas", 2, 2, [2]), call("New", 8, 8, [1])]
    )
    with pytest.warns(InputWarning, match="Gone"):
        result = replan(Case(now), QUICK, 1, start)
    assert [row.vessel for row in result.plan.vessels] == ["Aurora", "Boreas", "New"]
    assert changes(TBAP, start, result.plan) == {"Boreas": {"start": (1, 2)}, "New": {}}


@pytest.mark.parametrize(
    ("instance", "start", "pin", "message"),
    [
        (week(), berth_plan(), "Aurore", 'Did you mean "Aurora"'),
        (week(), berth_plan(Boreas=("B2", 1, 0)), "Boreas", "before it arrives"),
        (vessel(), crane_plan(aft=("QC7", 1)), "aft", 'unknown crane "QC7"'),
        (vessel(), berth_plan(), "aft", "the plan is for tbap"),
    ],
)
def test_a_pin_that_cannot_hold_is_explained(instance, start, pin, message):
    with pytest.raises(InputError, match=message):
        replan(Case(instance), QUICK, 1, start, [pin])


def test_what_no_move_shows_gets_a_notice():
    plan = berth_plan(Aurora=("B2", 0, 3), Boreas=("B1", 0, 1), Gone=("B1", 0, 9))
    aurora, boreas, gone = sorted(plan.vessels, key=lambda row: row.vessel)
    rows = (aurora.model_copy(update={"finish": 4}), boreas, boreas, gone)
    start = plan.model_copy(update={"vessels": rows})
    now = Case(week(vessels=[call(name, 0, 4, [1, 1]) for name in ("Aurora", "Boreas", "New")]))
    with pytest.warns(InputWarning) as notices:
        replan(now, QUICK, 1, start, ["Aurora"])
    dropped, repeated, longer = (str(notice.message) for notice in notices)
    assert 'not in the instance: "Gone"' in dropped
    assert 'several rows for "Boreas"' in repeated
    assert 'the stay of "Aurora" has changed' in longer
    for name, cause in {"Gone": "no longer in", "Boreas": "2 rows", "New": "0 rows"}.items():
        with pytest.raises(InputError, match=cause):
            replan(now, QUICK, 1, start, [name])
