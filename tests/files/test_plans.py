import openpyxl
import pytest

from pipeline.catalogue.generators import generate
from pipeline.files.plans import write_plan
from pipeline.model.errors import InputError, InputWarning
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.tbap.plan import TbapPlan
from tests.support.plans import read_plan
from tests.support.samples import CALLS, QUAY

ROW = {"vessel": "Aurora", "berth": "B1", "profile": 2, "start": 3, "finish": 10}


@pytest.fixture
def edited(read, tmp_path):
    """Export Aurora's plan, replace some text in the file, and read it for some call list."""

    def edited(suffix, old="", new="", calls=CALLS, calls_later=None):
        path = tmp_path / f"plan{suffix}"
        write_plan(TbapPlan(objective=51100, vessels=[ROW]), read(calls, **QUAY), path)
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))
        return read_plan(path, read(calls_later or calls, **QUAY))

    return edited


def test_an_edited_start_outranks_its_stale_finish(edited):
    with pytest.warns(InputWarning, match="finish no longer fits"):
        [row] = edited(".csv", "2027-01-18 06:00", "18/01/2027 10:00").vessels
    assert (row.start, row.finish) == (5, None)


def test_an_edited_profile_outranks_the_stale_objective(edited):
    with pytest.warns(InputWarning, match="objective is now 49000"):
        plan = edited(".csv", "B1,2", "b2,0")
    assert (plan.vessels[0].berth, plan.vessels[0].profile, plan.objective) == ("B2", 0, None)


def test_edited_cranes_outrank_a_stale_profile(edited):
    with pytest.warns(InputWarning, match="The cranes were taken"):
        assert edited(".csv", "4 for 14 h", "2").vessels[0].profile == 0


def test_the_week_settles_day_and_month(edited):
    april = CALLS.replace("01-18", "04-03")
    assert edited(".csv", "2027-04-03", "04/03/2027", april).vessels[0].start == 3


def test_of_step_and_date_the_edited_one_holds(edited):
    assert edited(".json", "2027-01-18 06:00", "2027-01-18 08:00").vessels[0].start == 4
    assert edited(".json", '"start": 3', '"start": 5').vessels[0].start == 5


@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_a_plan_keeps_its_times_when_the_week_begins_earlier(edited, suffix):
    later = CALLS + "Early,2027-01-17 20:00,2027-01-17 22:00,100,1,2\n"
    [row] = edited(suffix, calls_later=later).vessels
    assert (row.start, row.finish) == (15, 22)


def test_a_plan_of_the_other_problem_is_refused(edited):
    with pytest.raises(InputError, match="is a crane plan"):
        edited(".csv", "vessel,berth", "task,crane")


def test_names_never_become_formulas(read, tmp_path):
    vessel = read("task,bay,duration\n=1+1,1,5\n", cranes=1)
    plan = QcspPlan(tasks=[{"task": "=1+1", "crane": "QC1", "start": 0}])
    for name in ("plan.csv", "plan.xlsx"):
        write_plan(plan, vessel, tmp_path / name)
    assert (tmp_path / "plan.csv").read_text().splitlines()[1] == "'=1+1,QC1,0"
    cell = openpyxl.load_workbook(tmp_path / "plan.xlsx")["plan"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_renumbered_profiles_are_pointed_out(edited):
    with pytest.warns(InputWarning, match="profile 2, but its cranes are those of profile 3"):
        edited(".csv", calls_later=CALLS.replace("2,4", "1,4"))


def test_a_berth_plan_is_no_plan_for_a_terminal(tmp_path):
    (tmp_path / "plan.json").write_text('{"problem": "tbap", "vessels": []}')
    with pytest.raises(InputError, match="is a tbap file"):
        read_plan(tmp_path / "plan.json", generate("terminal", {"vessels": 1}))


@pytest.mark.parametrize("step_hours", [0.333, 0.3333333])
def test_steps_that_begin_between_two_seconds_are_read_back(read, tmp_path, step_hours):
    week = read(CALLS, **QUAY | {"step_hours": step_hours})
    plan = TbapPlan(vessels=[{"vessel": "Aurora", "berth": "B1", "profile": 0, "start": 19}])
    write_plan(plan, week, tmp_path / "plan.csv")
    assert read_plan(tmp_path / "plan.csv", week).vessels[0].start == 19
