from datetime import time

import pytest

from pipeline.files.plans import write_plan
from pipeline.model.errors import InputError, InputWarning
from pipeline.problems.qcsp.plan import QcspPlan
from tests.support.plans import read_plan
from tests.support.samples import WORK, workbook

AS_PEOPLE_SAVE_IT = {
    "bom": WORK.encode("utf-8-sig"),
    "windows": WORK.replace("\n", "\r\n").encode("cp1252"),
    "unicode text": WORK.replace(",", "\t").encode("utf-16"),
    "old mac": WORK.replace("\n", "\r"),
    "decimal comma": WORK.replace(",", ";").replace("9.5", "9,5"),
    "title and blanks": "Aurora, week 3\n\n" + WORK.replace("\n", "\n,,,\n"),
    "totals": WORK + "Total,9,41.5,\n",
    "units row": WORK.replace("after\n", "after\n,-,min,\n"),
    "synonyms": (
        "Mode; Predecessors ;Processing Time (min);BAY NO.;Job\n"
        "Load;-;12;01;Deck 1\nLoad;deck 1;9,5;01;Hold 1\nLoad;;20 min;07;Málaga\n"
    ),
    "workbook": workbook(
        cover=[["Week 3"]],
        list=[
            [],
            [None, "Task", "Bay", "Duration", "After"],
            [None, "Deck 1", "01", time(0, 12)],
            [None, "Hold 1", 1, "9.5 min", "Deck 1"],
            [None, "Málaga", 7.0, "0:20"],
        ],
    ),
}


def test_the_clean_list(read):
    vessel = read(WORK, cranes=2)
    assert [(t.name, t.bay, t.duration) for t in vessel.tasks] == [
        ("Deck 1", 1, 12),
        ("Hold 1", 1, 9.5),
        ("Málaga", 7, 20),
    ]
    assert vessel.precedence == (("Deck 1", "Hold 1"),)
    assert (vessel.travel_time, vessel.safety_margin) == (1, 1)
    assert [crane.bay for crane in vessel.cranes] == [1, 4]
    assert [crane.bay for crane in read(WORK, cranes="1,5,9").cranes] == [1, 5, 9]


@pytest.mark.parametrize("how", AS_PEOPLE_SAVE_IT)
def test_a_saved_list_equals_the_clean_one(read, how):
    assert read(AS_PEOPLE_SAVE_IT[how], cranes=2) == read(WORK, cranes=2)


@pytest.mark.parametrize("header", ["low,mode,high", "duration min,duration,duration max"])
def test_fuzzy_durations(read, header):
    duration = read(f"task,bay,{header}\nA,1,8,10,15\n", cranes=1).tasks[0].duration
    assert (duration.low, duration.mode, duration.high) == (8, 10, 15)


@pytest.mark.parametrize("cell", ["1;2", '"1,2"', "1 2", '"1\n2"'])
def test_several_predecessors(read, cell):
    vessel = read(f"task,bay,duration,after\n1,1,1,\n2,1,1,\n1.2,1,1,{cell}\n", cranes=1)
    assert vessel.precedence == (("1", "1.2"), ("2", "1.2"))


def test_what_settles_a_separator_in_a_number(read):
    text = "task;bay;duration\nA;1;1,400\n"
    with pytest.raises(InputError, match=r"row 2.*ambiguous.*--decimal"):
        read(text, cranes=1)
    assert read(text, cranes=1, decimal="point").tasks[0].duration == 1400
    assert read(text + "B;1;2,5\n", cranes=1).tasks[0].duration == 1.4
    assert read("task,bay,duration\nA,1,1.125\n", cranes=1).tasks[0].duration == 1.125


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (WORK.replace("9.5", "-9"), "row 3: duration.*negative"),
        (WORK.replace("20,", "20,5,"), "row 4: has 5 cells"),
        (WORK.replace("Hold 1,", '"Hold 1,'), "row 3: its quotes"),
        (WORK.replace("Hold 1", "Deck 1"), "row 3.*in row 2 too"),
        (WORK.replace(",Deck 1", ",Dek 1"), 'row 3.*Did you mean "Deck 1"'),
        (WORK.replace("bay", "where"), 'no column "bay"'),
        (WORK.replace("12", "2 h"), "row 2: a duration is in hours"),
        ((WORK + "Köln,1,1,\nÅ").encode() + b"\xe9,1,1,\n", "line 6.*not UTF-8"),
        (workbook(a=[["task", "bay", "duration", "after"], ["A", 1, 1, "#REF!"]]), "error #REF!"),
        (workbook(a=[["task", "bay", "duration", "after"], ["A", 1, 1, "=A1"]]), "formula"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_faults_name_their_row(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, cranes=2)


def test_cranes_have_no_default(read):
    with pytest.raises(InputError, match="--cranes"):
        read(WORK)


def test_a_misspelt_column_is_mentioned(read):
    with pytest.warns(InputWarning, match='"aftr".*Did you mean "after"'):
        read(WORK.replace("after", "aftr"), cranes=2)


def test_successors_labelled_bays_and_hours_with_minutes(read):
    text = (
        "task,bay,duration,after,successors\n"
        "A,Bay 01,1h 30m,,B; C\nB,B01,2h05,A,\nC,bay7,1 hr 5 min,,\n"
    )
    vessel = read(text, cranes=2)
    assert [(task.bay, task.duration) for task in vessel.tasks] == [(1, 90), (1, 125), (7, 65)]
    assert list(vessel.precedence) == [("A", "B"), ("A", "C")]


def test_moves_stand_for_durations(read):
    with pytest.warns(InputWarning, match="default of 25 moves an hour"):
        read("Bay,Moves\n2,50\n", cranes=1)
    vessel = read("Bay,Discharge,Load\n02,30,15\n10,0,60\n10,3,0\n", cranes=1, moves_per_hour=30)
    assert [(t.name, t.duration) for t in vessel.tasks] == [
        ("Bay 02", 90),
        ("Bay 10", 120),
        ("Bay 10 (2)", 6),
    ]
    assert vessel.precedence == (("Bay 10", "Bay 10 (2)"),)


@pytest.mark.parametrize(
    ("numbers", "positions"),
    [([1, 2, 3, 5, 6, 11, 22], [1, 1, 1, 2, 2, 3, 6]), ([1, 3, 4, 5, 8, 13], [0, 1, 1, 1, 2, 3])],
)
def test_ships_bay_numbers(read, numbers, positions):
    text = "task,bay,duration\n" + "".join(f"T{n},{n:02},10\n" for n in numbers)
    tasks = read(text, cranes=2, bay_numbers="ship").tasks
    assert ([task.bay for task in tasks], [task.ship_bay for task in tasks]) == (positions, numbers)


@pytest.mark.parametrize("bays", [("09", "11"), (2, 6, 14)])
def test_bays_that_look_like_a_ships_get_a_notice(read, bays):
    with pytest.warns(InputWarning, match="--bay-numbers ship"):
        read("task,bay,duration\n" + "".join(f"T{n},{n},10\n" for n in bays), cranes=2)


def test_a_crane_takes_a_minute_a_bay_whatever_the_unit(read):
    vessel = read("task,bay,duration\nA,1,4h\nB,4,2.5h\n", cranes=1)
    assert (vessel.tasks[0].duration, vessel.travel_time) == (4, 1 / 60)


def test_a_start_gives_clock_times_that_may_be_edited(read, tmp_path):
    vessel = read(
        "task,bay,minutes\nA,06,90\n", cranes=1, bay_numbers="ship", starts_at="2027-06-14 06:00"
    )
    plan = QcspPlan(tasks=[{"task": "A", "crane": "QC1", "bay": 2, "start": 0, "finish": 90}])
    write_plan(plan, vessel, path := tmp_path / "plan.csv")
    assert path.read_text().splitlines()[1] == "A,QC1,6,0,90,2027-06-14 06:00,2027-06-14 07:30"
    assert read_plan(path, vessel) == plan
    path.write_text(path.read_text().replace("06:00", "06:45"))
    assert read_plan(path, vessel).tasks[0].start == 45


def test_a_time_for_each_bay(read):
    vessel = read("3 2\n5 8 4\n", "vessel.txt")
    assert [(task.bay, task.duration) for task in vessel.tasks] == [(1, 5), (2, 8), (3, 4)]
    assert (len(vessel.cranes), vessel.travel_time, vessel.safety_margin) == (2, 0, 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("UNB+UNOA:2+A+B'UNH+7+BAPLIE:D:95B:UN'LOC+147+0100282'", "BAPLIE stowage plan.*work list"),
        ("[3,5,1,0,1,1,1][9,9,9][1,2,4,5][0][1][1,2]", "3 durations but 4 bays"),
    ],
)
def test_the_true_cause_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, "file.txt")
