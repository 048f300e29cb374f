import json
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.files.instances import read_instance, write_instance
from pipeline.files.plan_rows import plan_rows
from pipeline.files.plan_tables import plan_sheets
from pipeline.files.plans import write_plan
from pipeline.model.errors import InputError, InputWarning, NotAnInstance
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.toolkit.spreadsheets.book import write_tables
from tests.support.plans import read_plan

CRANES = ["QC1", "QC 2", 'a,b; "c" (d)']
MONDAY = datetime(2027, 1, 18)
SUFFIXES = ["json", "yaml", "csv", "xlsx"]


def week(**changes):
    quays = [
        {"name": "North", "length": 500, "cranes": [{"name": name} for name in CRANES]},
        {"name": "Inner", "berths": [{"name": "B1"}]},
    ]
    vessels = [
        {"name": "Aurora", "arrival": 2, "length": 200, "moves": 90, "max_cranes": 3, "due": 10},
        {"name": "007", "arrival": 0, "handling": {"B1": 6}},
    ]
    return BapInstance(quays=quays, vessels=vessels, setup=1, moves_per_hour=10, **changes)


def plan(gangs=(("QC1", 4, 12), ("QC 2", 8, 12)), start=3, departure=12):
    gangs = [dict(zip(("crane", "start", "finish"), gang, strict=True)) for gang in gangs]
    stay = {"start": start, "departure": departure, "gangs": gangs}
    return BapPlan(
        vessels=[
            {"vessel": "Aurora", "quay": "North", "position": 250, **stay},
            {"vessel": "007", "quay": "Inner", "berth": "B1", "start": 0, "departure": 7},
        ]
    )


def decisions(plan):
    return [dict(row) | {"gangs": sorted(map(tuple, row.gangs))} for row in plan.vessels]


def test_the_table_shows_waits_lateness_and_cranes():
    row = plan_rows(plan(), week(starts_at=MONDAY, step_hours=2))[0]
    assert (row["arrival"], row["wait_hours"], row["late_hours"]) == (MONDAY.replace(hour=4), 2, 4)
    assert row["cranes"] == "QC1; QC 2 (from Mon 16:00)"


@given(
    st.lists(
        st.tuples(st.sampled_from(CRANES), st.integers(0, 400), st.integers(1, 9)), max_size=5
    ),
    st.sampled_from([(3, 12), (3, 400), (45_000, 45_010)]),
    st.sampled_from([{}, {"starts_at": MONDAY}, {"starts_at": MONDAY, "step_hours": 0.333}]),
    st.sampled_from(SUFFIXES),
)
def test_a_plan_reads_back_as_it_was_written(tmp_path, gangs, stay, clock, suffix):
    made = plan([(crane, start, start + steps) for crane, start, steps in gangs], *stay)
    write_plan(made, week(**clock), path := tmp_path / f"plan.{suffix}")
    assert decisions(read_plan(path, week(**clock))) == decisions(made)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_real_times_survive_another_clock(tmp_path, quiet_notices, suffix):
    write_plan(plan(), week(starts_at=MONDAY, step_hours=2), path := tmp_path / f"plan.{suffix}")
    first = read_plan(path, week(starts_at=MONDAY.replace(hour=1))).vessels[0]
    assert (first.start, first.departure, first.gangs[1].start) == (5, 23, 15)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("step", [-2e6, 65e6, 1e300])
def test_an_absurd_step_is_written_as_a_step(tmp_path, suffix, step):
    made, dated = plan([("QC1", step, step)], step, step), week(starts_at=MONDAY)
    write_plan(made, dated, tmp_path / f"plan.{suffix}")
    assert plan_rows(made, dated)[0]["start"] == step


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_plan_is_not_taken_for_an_instance(tmp_path, suffix):
    write_plan(plan(), week(), path := tmp_path / f"plan.{suffix}")
    with pytest.raises(NotAnInstance, match="plan, not an instance"):
        read_instance(path)


@pytest.mark.parametrize("suffix", ["json", "yaml"])
def test_an_instance_is_not_taken_for_a_plan(tmp_path, suffix):
    write_instance(week(), path := tmp_path / f"week.{suffix}")
    assert read_instance(path) == week()
    with pytest.raises(InputError, match="is an instance, not a plan"):
        read_plan(path, week())


@pytest.mark.parametrize("stated", ["tbap", None])
def test_a_week_that_names_the_wrong_problem_is_told_which(read, stated):
    data = {k: v for k, v in (week().to_data() | {"problem": stated}).items() if v is not None}
    with pytest.raises(InputError, match='has quays, so it needs "problem": "bap"'):
        read(json.dumps(data), "week.json")


def test_a_typed_table_needs_few_columns(write):
    path = write("plan.csv", "Ship;Berth;ETB;ETD;Cranes\n7;b1;0;7;qc1 QC1 (2 until 5)\n")
    (row,) = read_plan(path, week()).vessels
    assert (row.vessel, row.quay, row.berth) == ("007", "Inner", "B1")
    assert [(gang.crane, gang.start, gang.finish) for gang in row.gangs] == [("QC1", 2, 5)] * 2


@pytest.mark.parametrize(
    ("cell", "message"),
    [("QC1 (4", "cannot be read"), ("QC1 (soon)", "cannot be read"), ("QC1 (from x)", "no date")],
)
def test_unreadable_cranes_name_their_row(write, cell, message):
    path = write("plan.csv", f"vessel,quay,position,start,departure,cranes\nA,North,0,3,9,{cell}")
    with pytest.raises(InputError, match=f"row 2: .*{message}"):
        read_plan(path, week())


def test_the_sheet_of_gangs_holds_over_the_cell(tmp_path):
    edited = plan([("QC1", 4, 11)])
    sheets = plan_sheets(plan(), week(), {}, False)
    sheets["gangs"] = [["vessel", "crane", "start", "finish"], ["Aurora", "QC1", 4, 11]]
    write_tables(path := tmp_path / "plan.xlsx", sheets)
    with pytest.warns(InputWarning, match='"Aurora" differ from the sheet gangs'):
        assert decisions(read_plan(path, week())) == decisions(edited)


def test_a_cranes_day_ends_at_midnight():
    made = plan([("QC1", 20, 30)], 19, 30)
    header, *rows = plan_sheets(made, week(starts_at=MONDAY), {}, False)["crane days"]
    days = [dict(zip(header, row, strict=True)) for row in rows]
    assert [(day["crane"], day["day"], day["hours"], day["vessel"]) for day in days] == [
        ("QC1", "Mon 18 Jan", 4, "Aurora"),
        ("QC1", "Tue 19 Jan", 6, "Aurora"),
    ]


def test_an_edited_date_in_json_gets_a_notice(tmp_path):
    write_plan(plan(), week(starts_at=MONDAY), path := tmp_path / "plan.json")
    path.write_text(path.read_text().replace("08:00", "09:00"))
    with pytest.warns(InputWarning, match='steps and dates differ for "Aurora"'):
        assert decisions(read_plan(path, week(starts_at=MONDAY))) == decisions(plan())
