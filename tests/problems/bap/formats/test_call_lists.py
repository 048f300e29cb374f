"""Line-ups as planners keep them. All are synthetic."""

import io
import shlex
from datetime import datetime, time

import openpyxl
import pytest
from openpyxl.styles import Font

from pipeline.cli import cli
from pipeline.model.errors import InputError, InputWarning, NotAnInstance
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from tests.support.samples import workbook

QUAY = {"berths": 2, "crane_capacity": 6, "moves_per_hour": 25}
CRANES = {"crane_capacity": 6, "moves_per_hour": 25}
LIST = """\
vessel,ETA,ETD,LOA,draught,moves,cranes
Avocet,2027-06-14 18:00,2027-06-15 20:00,300,13.5,1200,1-3
Bittern,2027-06-15 06:30,2027-06-15 22:00,150,8,450,1-2
"""
ROWS = [line.split(",") for line in LIST.splitlines()]


def at(day, hour, minute=0):
    return datetime(2027, 6, day, hour, minute)


def plan_of(week):
    result = run(Case(week), Settings(iterations=300))
    assert result.plan, result.message
    return {row.vessel: row for row in result.plan.vessels}


def periods(listed):
    return [(period.start, period.finish) for period in listed]


def test_the_clean_list(read):
    with pytest.warns(InputWarning, match="defaults: .* 20 m between hulls .* past the ETD"):
        week = read(LIST, quay=900, **CRANES)
    first, second = week.vessels
    assert (week.problem, week.starts_at, week.gap, week.setup) == ("bap", at(14, 0), 20, 1)
    assert (first.arrival, first.due, first.length, first.draught) == (18, 44, 300, 13.5)
    assert (second.arrival, second.eta, second.moves, second.max_cranes) == (31, 30.5, 450, 2)
    assert [crane.name for crane in week.quays[0].cranes] == [f"QC{n}" for n in range(1, 7)]


SAME_LIST = {
    "a time column for each date": (
        "Ship,ETA,Time,ETD,Time,LOA (m),Draft,Lifts,Gangs\n"
        "Avocet,2027-06-14,18:00,2027-06-15,2000,300 m,13.5,1200,1-3\n"
        "Bittern,2027-06-15,0630,2027-06-15,2200,150,8,450,1-2\n"
    ),
    "parts, thousands and two draughts": (
        "Vessel;Arrival;Departure;loa_m;Draft fwd;Draft aft;Moves In;Moves Out;Restows;Cranes\n"
        "Avocet;14.06.2027 18:00;15.06.2027 20:00;300;13,1;13,5;1.000;170;30;1-3\n"
        "Bittern;15.06.2027 06:30;15.06.2027 22:00;150;8;7,5;0;450;;1-2\n"
    ),
    "a code beside the name, and a total": (
        "Vessel,Vessel name,ETA,ETD,Length,Draught,Discharge,Load,Total moves,Cranes\n"
        'AVCT,Avocet,6/14/27 6:00 PM,6/15/27 8:00 PM,300,13.5,700,500,"1,200",1-3\n'
        "BTRN,Bittern,6/15/27 6:30 AM,6/15/27 10:00 PM,150,8,50,400,450,1-2\n"
    ),
    "no year, but in the title": (
        "Line-up June 2027\nvessel,ETA,ETD,LOA,draught,moves,cranes\n"
        "MONDAY,,,,,,\nAvocet,Mon 14 Jun 1800,15 Jun 2000,300,13.5,1200,1-3\n"
        'Bittern,15/06 06:30,"Jun 15, 22:00",150,8,450,1-2\n'
    ),
    "a call that is off": LIST.replace("cranes\n", "cranes,status\n")
    + "Crake,2027-06-16 06:00,,100,7,90,1,Cancelled\n",
    "a header of two rows": workbook(
        week=[
            ["Vessel", "ETA", None, "ETD", None, "LOA", "Draught", "Moves", None, "Cranes"],
            [None, "Date", "Time", "Date", "Time", None, None, "Discharge", "Load"],
            ["Avocet", at(14, 0), time(18), at(15, 0), 2000, 300, 13.5, 700, 500, "1-3"],
            ["Bittern", at(15, 0), time(6, 30), at(15, 0), 2200, 150, 8, 50, 400, "1-2"],
        ]
    ),
}


@pytest.mark.parametrize("how", SAME_LIST)
def test_a_list_reads_the_same_however_it_is_kept(read, how):
    assert read(SAME_LIST[how], **QUAY) == read(LIST, **QUAY)


def test_headers_in_another_language(read):
    text = LIST.replace(
        "vessel,ETA,ETD,LOA,draught,moves,cranes", "Schiff,Ankunft,Ab,Lg,Tg,Hübe,Brücken"
    )
    with pytest.raises(NotAnInstance, match=r'is a table.*"Schiff", "Ankunft".*--column'):
        read(text, **QUAY)
    ours = dict(zip(ROWS[0], text.split("\n")[0].split(","), strict=True))
    assert read(text, column=ours, **QUAY) == read(LIST, **QUAY)
    with pytest.raises(InputError, match=r'unknown header "Shiff"\. Did you mean "Schiff"'):
        read(text, column=ours | {"vessel": "Shiff"}, **QUAY)


def test_dates_without_a_year_run_over_new_year(read):
    text = "vessel,ETA,moves\nA,30 Dec 06:00,100\nB,2 Jan 06:00,100\n"
    week = read(text, year=2027, **QUAY)
    assert (week.starts_at, week.vessels[1].arrival) == (datetime(2027, 12, 30), 78)
    with pytest.warns(InputWarning, match=r"no year. \d{4} is taken"):
        read(text, **QUAY)


def test_one_date_serves_both_times(read):
    week = read("Date,Vessel,ETA,ETD\n2027-06-14,Avocet,2200,0600\n", berths=1)
    assert (week.vessels[0].arrival, week.vessels[0].due, week.vessels[0].handling) == (22, 30, 8)


def test_neighbouring_days_settle_day_and_month(read):
    with pytest.warns(InputWarning, match="3 June to 5 June"):
        week = read("vessel,ETA,moves\nA,06/03/2027 06:00,9\nB,06/05/2027 06:00,9\n", **QUAY)
    assert week.starts_at == at(3, 0)


@pytest.mark.parametrize(
    ("voyages", "names"),
    [
        (("1N", "2S"), ["Avocet (1N)", "Avocet (2S)"]),
        (("", ""), ["Avocet (14 Jun)", "Avocet (19 Jun)"]),
    ],
)
def test_a_vessel_may_call_twice(read, voyages, names):
    rows = (
        f"Avocet,{v},2027-06-{day} 06:00,100\n" for v, day in zip(voyages, (14, 19), strict=True)
    )
    week = read("vessel,voyage,ETA,moves\n" + "".join(rows), **QUAY)
    assert [vessel.name for vessel in week.vessels] == names


def test_without_moves_a_stay_is_as_long_as_the_list_says(read):
    text = "Vessel,Berth,ETB,ETD\nAvocet,4,2027-06-14 07:00,2027-06-14 21:00\n"
    with pytest.warns(InputWarning, match='"ETB" is taken as the arrival'):
        row = plan_of(read(text, berths=1))["Avocet"]
    assert (row.start, row.departure) == (7, 21)


def test_an_etd_decides_who_goes_first(read):
    rows = "Long,2027-06-14 06:00,2027-06-16 00:00,900,2\n"
    rows += "Short,2027-06-14 08:00,2027-06-14 18:00,300,2\n"
    week = read("vessel,ETA,ETD,moves,cranes\n" + rows, **QUAY | {"berths": 1})
    plan = plan_of(week)
    assert all(plan[vessel.name].departure <= vessel.due for vessel in week.vessels)


@pytest.mark.parametrize("way", [{"max_wait": 12}, {"problem": "tbap", "max_wait": 12}])
def test_latest_starts_keep_a_list_tactical(read, way):
    with pytest.warns(InputWarning, match='not keep "LOA", "draught" and "ETD".* --problem bap'):
        assert read(LIST, **QUAY, **way).problem == "tbap"
    assert read(LIST, **QUAY, max_wait=12, problem="bap").vessels[0].latest_start == 30


def test_a_problem_that_has_no_call_lists_is_refused(read):
    with pytest.raises(InputError, match=r'unknown problem of a call list "qcsp".*tbap'):
        read(LIST, **QUAY, problem="qcsp")


def test_a_window_that_has_closed_is_dropped(read):
    text = "vessel,ETA,latest_start,moves\nA,2027-06-14 20:00,2027-06-14 18:00,100\n"
    with pytest.warns(InputWarning, match='"A" .row 2. can no longer berth'):
        assert read(text, problem="bap", **QUAY).vessels[0].latest_start is None


@pytest.mark.parametrize(
    ("old", "new", "notice"),
    [
        ("Bittern,2027", "Bittern,2026", r'364 days lie between "Bittern" \(row 3\)'),
        ("2027-06-15 06:30", "2027-06-15", '"Bittern" .row 3. has no time of day'),
        (",300,", ",984,", "that no ship has"),
        (",cranes", ",remark", "gives no cranes gets at most one crane for each 75 m"),
        ("", "", '"LOA" keeps no vessel from any berth'),
    ],
)
def test_what_is_assumed_is_said(read, old, new, notice):
    with pytest.warns(InputWarning, match=notice):
        read(LIST.replace(old, new), **QUAY)


def test_an_etd_without_a_time_is_the_end_of_that_day(read):
    with pytest.warns(InputWarning, match=r'"Avocet" \(row 2\) has no time of day, .* 24:00'):
        week = read(LIST.replace("2027-06-15 20:00", "2027-06-15"), **QUAY)
    assert week.vessels[0].due == 48


def test_hidden_and_struck_out_rows_are_named(read):
    book = openpyxl.load_workbook(io.BytesIO(workbook(notes=[["x"]], calls=ROWS)))
    book["calls"].row_dimensions[2].hidden = True
    book["calls"]["A3"].font = Font(strike=True)
    book.save(out := io.BytesIO())
    with pytest.warns(
        InputWarning, match=r'"Avocet"\) is hidden and row 3 \("Bittern"\) is struck'
    ):
        read(out.getvalue(), **QUAY)


@pytest.mark.parametrize(
    ("text", "named", "moves"),
    [
        (
            "vessel,ETA,moves,Hatch covers\nA,2027-06-14 06:00,100,12\n",
            '"Hatch covers" may hold',
            112,
        ),
        (
            "vessel,ETA,Import full,Export full\nA,2027-06-14 06:00,70,30\n",
            '"Export full" may',
            100,
        ),
        ("vessel,ETA,Pilot,moves\nA,2027-06-14,06:00,100\n", '"Pilot" holds such times', 100),
        (
            "vessel,ETA,moves,Daylight only\nA,2027-06-14 06:00,100,yes\n",
            '"Daylight only" may',
            100,
        ),
        ("vessel,ETA,moves (TEU)\nA,2027-06-14 06:00,160\n", "--teu-per-move", 100),
    ],
)
def test_a_doubtful_column_is_refused_with_a_command_that_works(read, tmp_path, text, named, moves):
    with pytest.raises(InputError, match=named) as refusal:
        read(text)
    _, _, *arguments = shlex.split(str(refusal.value).splitlines()[-1])
    out = tmp_path / "read.json"
    cli.main(["instances", "convert", *arguments, "--out", str(out)], standalone_mode=False)
    [vessel] = read(out.read_bytes(), "read.json").vessels
    assert (vessel.moves, vessel.arrival) == (moves, 6)


def test_all_faults_are_told_at_once(read):
    calls = [ROWS[0], ["Avocet", "soon", "", "long", 13, "many", "3-1"], ROWS[2]]
    content = workbook(
        calls=calls, tides=[["vessel", "from", "to"], ["Biten", at(14, 1), at(14, 3)]]
    )
    with pytest.raises(InputError) as refusal:
        read(content)
    told = (
        '"soon"',
        '"long"',
        "min_cranes 3",
        '"Biten"',
        "--quay",
        "--crane-capacity",
        "--moves-per",
    )
    assert [word for word in told if word not in str(refusal.value)] == []


def test_a_time_of_day_is_no_step(read):
    with pytest.raises(InputError, match='"0600", which is no date but a time of day'):
        read("vessel,ETA,moves\nA,0600,100\n", **QUAY)


def test_the_berths_limits_are_kept(read):
    berths = [
        ["Berth", "max_loa_m", "Depth (ft)", "Cranes"],
        ["Short", 180, 33, 1],
        ["Deep", 400, 50, 2],
    ]
    week = read(workbook(calls=ROWS, Quay=berths), moves_per_hour=25)
    plan = plan_of(week)
    assert week.quays[0].berths[0].depth == pytest.approx(10.058)
    assert plan["Avocet"].berth == "Deep"
    assert {gang.crane for gang in plan["Avocet"].gangs} == {"QC2", "QC3"}
    with pytest.raises(InputError, match="which --berths or --quay would set aside"):
        read(workbook(calls=ROWS, Quay=berths), moves_per_hour=25, berths=3)


@pytest.mark.parametrize(
    ("cells", "capacity", "reaches"),
    [
        ((3, 3), 4, {"QC1": (0, 1), "QC2": (0, 2), "QC3": (0, 2), "QC4": (1, 2)}),
        (("K1-K2", "K2, K3"), None, {"K1": (0, 1), "K2": (0, 2), "K3": (1, 2)}),
    ],
)
def test_berths_may_share_cranes(read, cells, capacity, reaches):
    content = workbook(calls=ROWS, berths=[["berth", "cranes"], ["A", cells[0]], ["B", cells[1]]])
    week = read(content, moves_per_hour=25, crane_capacity=capacity)
    assert {crane.name: crane.span for crane in week.quays[0].cranes} == reaches


def test_quays_from_options_and_from_another_file(read, write):
    week = read(LIST, quay=["North:800:15", "South:400"], **CRANES)
    assert [(q.name, q.length, len(q.cranes)) for q in week.quays] == [
        ("North", 800, 4),
        ("South", 400, 2),
    ]
    write("places.csv", "berth_id,max_loa_m,max_draft\n1,400,16\n2,200,9.5\n")
    from_file = read(LIST, table={"berths": "places.csv"}, **CRANES)
    assert from_file == read(LIST, berths="1:400:16,2:200:9.5", **CRANES)


def test_a_size_under_an_unknown_header_is_not_passed_over(read):
    berths = [["berth", "Długość", "bollards"], ["A", 400, 31], ["B", 200, 28]]
    book = workbook(calls=ROWS, berths=berths)
    with pytest.raises(InputError, match='no column length, but "Długość" may hold it'):
        read(book, **CRANES)
    assert read(book, column={"length": "Długość"}, **CRANES).quays[0].length == 600
    foreign = LIST.replace("draught", "Zanurzenie")
    with pytest.raises(InputError, match='no column draught, but "Zanurzenie" may hold it'):
        read(foreign, berths="A:400:16,B:200:9", **CRANES)
    assert read(foreign, **QUAY).vessels[0].length == 300  # No depth, so no draught is missed.


def test_a_vessels_size_is_not_its_name(read):
    week = read("call_id,vessel_teu,ETA,moves\nC7,4016,2027-06-14 06:00,100\n", **QUAY)
    assert week.vessels[0].name == "C7"


def test_a_beam_limits_the_berths(read):
    calls = [[*row, beam] for row, beam in zip(ROWS, ("beam", 48, 23), strict=True)]
    berths = [["berth", "max beam"], ["A", 40], ["B", 60]]
    week = read(workbook(calls=calls, berths=berths), **CRANES)
    assert [vessel.allowed for vessel in week.vessels] == [("B",), None]


def test_maintenance_and_tides_round_to_the_safe_side(read):
    content = workbook(
        calls=ROWS,
        Tides=[
            ["Ship", "From", "To"],
            ["avocet", at(14, 19, 10), at(14, 22, 10)],
            [None, at(15, 20), at(15, 23)],
        ],
        Maintenance=[
            ["Crane or berth", "From", "To"],
            ["Crane 4", at(14, 6, 30), at(14, 8, 10)],
            ["B2", "2027-06-16", "2027-06-16"],
        ],
        capacity=[["from", "until", "cranes"], [at(17, 0), at(17, 2), 5]],
    )
    week = read(content, **QUAY)
    [quay] = week.quays
    assert (periods(week.vessels[0].tides), week.vessels[1].tides) == ([(20, 22), (44, 47)], None)
    assert [periods(crane.out) for crane in quay.cranes[3:]] == [[(6, 9)], [], [(72, 74)]]
    assert (quay.closed[0].berth, periods(quay.closed)) == ("B2", [(48, 72)])


def test_a_tide_table_binds_only_deep_vessels(read):
    waters = [[at(14, 12), 0], [at(14, 18), 4], [at(15, 0), 0], [at(15, 6), 4], [at(15, 12), 0]]
    content = workbook(calls=ROWS, tides=[["Time", "Height (m)"], *waters])
    with pytest.raises(InputError, match="--channel-depth"):
        read(content, **QUAY)
    deep, shallow = read(content, channel_depth=11.5, **QUAY).vessels  # It needs 3 m of tide.
    assert (periods(deep.tides), shallow.tides) == ([(16, 20), (28, 32)], None)


def test_a_sheet_that_may_hold_a_limit_is_not_passed_over(read):
    content = workbook(
        calls=ROWS, Gezeiten=[["vessel", "from", "to"], ["Avocet", at(14, 18), at(16, 0)]]
    )
    with pytest.raises(InputError, match='"Gezeiten": is not read, but may set a limit'):
        read(content, **QUAY)
    assert periods(read(content, table="tides=Gezeiten", **QUAY).vessels[0].tides) == [(18, 48)]
    assert read(content, ignore="Gezeiten", **QUAY).vessels[0].tides is None


def test_what_has_happened_is_read(read):
    text = "vessel,ETA,ATA,ATB,Berth,moves,Moves done\n"
    text += "A,2027-06-14 06:00,2027-06-14 07:10,2027-06-14 09:00,b2,500,120\n"
    [vessel] = read(text, **QUAY).vessels
    assert (vessel.arrival, vessel.actual.start, vessel.actual.berth, vessel.actual.moves_left) == (
        8,
        9,
        "B2",
        380,
    )


def test_yaml_takes_the_dates_that_tables_take(read):
    text = """
        problem: bap
        starts_at: 14 June 2027
        quays:
          - {name: Q, length: 500, closed: [{start: 15/06/2027 01:30, finish: 15/06/2027 02:10}]}
        vessels:
          - {name: A, arrival: 14.06.2027 06:10, due: Jun 14 20:50, length: 90, handling: 3}
    """
    week = read(text.replace("\n        ", "\n"), "week.yaml")
    assert (week.starts_at, week.vessels[0].arrival, week.vessels[0].due) == (at(14, 0), 7, 20)
    assert periods(week.quays[0].closed) == [(25, 27)]
