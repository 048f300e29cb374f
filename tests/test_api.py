import pytest

from pipeline import api
from tests.support.examples import berth_plan, crane_plan, vessel, week


def test_load_solve_and_check():
    instance = api.load(vessel().to_data())
    result = api.solve(instance, scenario="S-IV", rounding="up", iterations=50)
    assert (result.status, result.objective) == ("optimal", 23)
    assert api.check(instance, result.plan, scenario="S-IV", rounding="up").valid
    assert not api.check(instance, crane_plan().to_data(), scenario="S-IV").valid


def test_load_takes_reading_options(tmp_path):
    (tmp_path / "work.csv").write_text("task,bay,duration\nA,1,12\nB,7,9\n")
    assert [c.bay for c in api.load(tmp_path / "work.csv", cranes=[1, 5]).cranes] == [1, 5]


def test_a_sweep_gives_the_same_plan_as_solve(tmp_path):
    instance = api.load("demo/busy-week")
    with api.sweep(instances=[instance], seeds=2, iterations=60, out=tmp_path, quiet=True) as runs:
        assert len(runs.rows()) == 2
    query = "SELECT berthings.* FROM berthings JOIN runs USING (run_id) WHERE seed = 2"
    with api.read_results(tmp_path) as results:
        stored = {(r["vessel"], r["berth"], r["profile"], r["start"]) for r in results.rows(query)}
    alone = api.solve(instance, seed=2, iterations=60).plan
    assert stored == {(row.vessel, row.berth, row.profile, row.start) for row in alone.rows}


def test_mistakes_are_input_errors():
    with pytest.raises(api.InputError, match="Call load first"):
        api.solve("week.json")
    with pytest.raises(api.InputError, match="the plan is for tbap"):
        api.check(vessel(), berth_plan())
    with pytest.raises(api.InputError, match="does not apply"):
        api.solve(week(), scenario="S-V")
