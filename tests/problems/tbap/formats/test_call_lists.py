from datetime import datetime
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.model.errors import InputError, InputWarning
from pipeline.problems.tbap.profiles import profile_shapes
from tests.support.samples import CALL_HEADER, CALLS, QUAY, workbook


def test_the_clean_list(read):
    week = read(CALLS, **QUAY)
    [aurora] = week.vessels
    assert week.time_of(aurora.arrival) == datetime(2027, 1, 18, 6)
    assert week.time_of(aurora.latest_start) == datetime(2027, 1, 18, 18)
    assert [p.cranes for p in aurora.profiles] == [(2,) * 14, (3,) * 9 + (2,), (4,) * 7]
    assert aurora.profiles[2].value == 1000 * 56 - 150 * 14 - 50 * 56
    assert week.horizon == aurora.latest_start + 14


@pytest.mark.parametrize(
    "arrival",
    [
        "18/01/2027 06:00",
        "1/18/27 6:00 AM",
        "18.01.2027 06.00",
        "Mon 18 Jan 2027 0600",
        '"January 18, 2027 6 am"',
        "18-Jan-27 06:00",
        "2027-01-18T06:00:00.000",
        "46405.25",
    ],
)
def test_date_spellings(read, arrival):
    assert read(CALLS.replace("2027-01-18 06:00", arrival), **QUAY) == read(CALLS, **QUAY)


def test_a_date_and_a_time_in_two_columns(read):
    text = (
        "Ship;ETA date;ETA time;Latest start;Moves;Cranes (min);Max. cranes\n"
        "Aurora;18.01.2027;06:00;18.01.2027 18:00;1 400;2;4\n"
    )
    assert read(text, **QUAY) == read(CALLS, **QUAY)


def test_what_settles_day_and_month(read):
    text = CALL_HEADER + "A,03/04/2027 06:00,03/04/2027 18:00,100,1,2\n"
    with pytest.raises(InputError, match=r"row 2.*ambiguous.*--date-order"):
        read(text, **QUAY)
    assert read(text, **QUAY, date_order="mdy").starts_at == datetime(2027, 3, 4)
    later = "B,13/04/2027 06:00,13/04/2027 18:00,100,1,2\n"
    assert read(text + later, **QUAY).starts_at == datetime(2027, 4, 3)


def test_rounding_only_narrows_a_window(read):
    week = read(CALLS.replace("06:00", "06:01").replace("18:00", "17:59"), **QUAY)
    assert (week.vessels[0].arrival, week.vessels[0].latest_start) == (4, 8)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("18:00", "05:00", 'row 2: vessel "Aurora" has latest_start .* before arrival'),
        ("06:00,2027-01-18 18:00", "06:10,2027-01-18 06:50", "no step begins then"),
        ("2027-01-18 18", "2207-01-18 18", "limit of the horizon"),
        ("2027-01-18 18:00", "18:00", "no date"),
        ("1400", "14.5", "must be a whole number"),
        ("2,4", "4,2", "min_cranes 4 is above"),
    ],
)
def test_faults(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(CALLS.replace(old, new), **QUAY)


def test_every_missing_option_is_named(read):
    with pytest.raises(InputError, match=r"--berths.*--crane-capacity.*--moves-per-hour"):
        read(CALLS)


def test_a_workbook_with_more_sheets(read):
    def at(hour):
        return datetime(2027, 1, 18, hour)

    content = workbook(
        calls=[
            ["vessel", "earliest", "likely", "latest", "latest_start", "moves", "max_cranes"],
            ["007", at(5), at(6), at(10), at(18), 100, 2],
            ["NO", None, at(8), None, at(20)],
        ],
        Berths=[["name", "opens"], ["North", at(3)], ["South"]],
        flows=[["from", "to", "containers"], [7, "NO", 40]],
        profiles=[["vessel", "cranes", "value"], ["NO", "3 3 2", 900]],
        capacity=[["from", "until", "cranes"], [at(1), at(3), 4]],
        settings=[["setting", "value"], ["Crane capacity", 5], ["step_hours", 1]],
    )
    week = read(content, "week.xlsx", moves_per_hour=25, step_hours=2)
    assert dict(week.vessels[0].arrival) == {"low": 2.5, "mode": 3, "high": 5}
    assert [(p.cranes, p.value) for p in week.vessels[1].profiles] == [((3, 3, 2), 900)]
    assert [(berth.name, berth.opens) for berth in week.berths] == [("North", 2), ("South", 0)]
    assert (week.flows[0].source, week.capacities()[:3]) == ("007", (4, 4, 5))


@given(st.integers(1, 400), st.integers(1, 4), st.integers(0, 3), st.integers(1, 4))
def test_profiles_are_legal(quarters, least, more, shift):
    work = Fraction(quarters, 4)
    shapes = list(profile_shapes(work, least, least + more, shift))
    assert min(len(cranes) for cranes, _ in shapes) == -(-work // (least + more))
    for cranes, offset in shapes:
        assert sum(cranes[:-1]) < work <= sum(cranes)
        assert least <= min(cranes) <= max(cranes) <= least + more
        changes = [n for n in range(1, len(cranes) - 1) if cranes[n] != cranes[n - 1]]
        assert all(offset is not None and (offset + n) % shift == 0 for n in changes)


def test_crane_limits_as_a_range(read):
    text = CALLS.replace("min_cranes,max_cranes", "cranes").replace("2,4", "2-4")
    assert read(text, **QUAY) == read(CALLS, **QUAY)


def test_a_latest_arrival_is_not_silently_a_latest_start(read):
    with pytest.warns(InputWarning, match='"Latest ETA" is read as latest_start'):
        read(CALLS.replace("latest_start", "Latest ETA"), **QUAY)


def test_moves_are_whole_so_a_comma_marks_thousands(read):
    assert read(CALLS.replace("1400", '"1,400"'), **QUAY) == read(CALLS, **QUAY)


def test_a_lone_latest_is_a_latest_start_with_a_notice(read):
    with pytest.warns(InputWarning, match='"latest" is read as latest_start.*outranks --max-wait'):
        read(CALLS.replace("latest_start", "latest"), max_wait=2, **QUAY)


def test_without_an_earliest_arrival_the_eta_is_the_earliest(read):
    text = CALLS.replace("arrival,", "arrival,latest ETA,").replace(
        "06:00,", "06:00,2027-01-18 10:00,"
    )
    assert dict(read(text, **QUAY).vessels[0].arrival) == {"low": 3, "mode": 3, "high": 5}


def test_a_time_and_more_moves_are_not_dropped(read):
    text = (
        "vessel,ETA,Time,latest_start,Moves In,Moves Out,min_cranes,max_cranes\n"
        "Aurora,2027-01-18,06:00,2027-01-18 18:00,500,900,2,4\n"
    )
    assert read(text, **QUAY) == read(CALLS, **QUAY)


def test_a_time_of_day_alone_is_no_step(read):
    with pytest.raises(InputError, match="which is no date"):
        read(CALL_HEADER + "Aurora,06h00,18h00,1400,2,4\n", **QUAY)
