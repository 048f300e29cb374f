"""Ranges for arrivals and work in a call list."""

import pytest

from pipeline import api
from pipeline.model.errors import InputError
from pipeline.model.fields import triangle_of
from tests.support.samples import workbook

QUAY = {"berths": 2, "crane_capacity": 6, "moves_per_hour": 25}


def call(**cells):
    cells = {"vessel": "Avocet", "ETA": "2027-06-14 06:00", "moves": 1200} | cells
    return f"{','.join(cells)}\n{','.join(map(str, cells.values()))}\n"


def ends(number):
    return tuple(map(float, triangle_of(number)))


@pytest.mark.parametrize("text", ["-2:8", "−2 to +8 h", "-2..8", "-2,8", (-2, 8)])
def test_a_range_for_all_arrivals_is_in_hours(read, text):
    [vessel] = read(call(), **QUAY, eta_range=text, step_hours=0.5).vessels
    assert ends(vessel.arrival) == (8, 12, 28)


def test_a_row_outranks_the_range_for_all(read):
    text = call(earliest="2027-06-14 05:00", latest="")
    assert ends(read(text, **QUAY, eta_range="-2:8").vessels[0].arrival) == (5, 6, 14)
    assert read(call(ATA="2027-06-14 07:00"), **QUAY, eta_range="-2:8").vessels[0].arrival == 7


@pytest.mark.parametrize(
    ("cells", "options", "moves"),
    [
        ({}, {"rate_range": "20-30"}, (1000, 1200, 1500)),
        ({"moves per hour": "20 to 30"}, {}, (1000, 1200, 1500)),
        ({"moves per hour": 50}, {"rate_range": "20:30"}, (1000, 1200, 1500)),
        ({"min rate": 20, "max rate": 30}, {"rate_range": "10:40"}, (1000, 1200, 1500)),
        ({"moves min": 1100, "moves max": 1400}, {}, (1100, 1200, 1400)),
        ({"max moves": 1400}, {"rate_range": "20:25"}, (1200, 1200, 1750)),
    ],
)
def test_slower_cranes_count_as_more_moves(read, cells, options, moves):
    assert ends(read(call(**cells), **QUAY, **options).vessels[0].moves) == moves


def test_ranges_of_handling_and_in_the_settings(read):
    calls = [["vessel", "ETA", "handling", "min handling", "handling high"], ["A", 4, 10, 8, 15]]
    book = workbook(calls=calls, settings=[["setting", "value"], ["ETA range", "-1 to 4"]])
    [vessel] = read(book, berths=1).vessels
    assert (ends(vessel.arrival), ends(vessel.handling)) == ((3, 4, 8), (8, 10, 15))


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ({}, {"eta_range": "2:8"}, "must hold the ETA itself"),
        ({}, {"eta_range": "late"}, "is no range"),
        ({}, {"rate_range": "30:20"}, "low end first"),
        ({}, {"rate_range": "26:30"}, "outside `rate_range` 26:30"),
        ({"max moves": 900}, {}, "row 2: .* moves are out of order: 1200, 1200, 900"),
        ({"min rate": 0}, {}, "row 2: its lowest rate is 0"),
    ],
)
def test_faults(write, cells, options, message):
    with pytest.raises(InputError, match=message):
        api.load(write("calls.csv", call(**cells)), **QUAY | options)
