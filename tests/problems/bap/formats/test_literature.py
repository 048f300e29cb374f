"""The files here are made up, in the published layouts."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.model.errors import InputError, NotAnInstance
from pipeline.problems.bap.formats import literature
from pipeline.toolkit.documents.read_options import ReadOptions

LALLA_RUIZ = "4\n2\n0 3 5 9\n1 2\n6 8\n99999 4\n7 7\n5 99999\n50 60\n90 90 90 90\n"
CORDEAU = "4 2\n6 0 7 5\n8 4 7 0\n1 50 49\n2 60 58\n0 3 5 9\n90 90 90 90\n"
LENGTHS = "0 225 0 2\n175 125 1 0\n150 175 200 150\n24 16 6 3 8 3\n"
BARCELONA = {
    "n_berths": 3,
    "berth_len": [1, 1, 1],
    "n_ships": 2,
    "n_periods": 99,
    "arrival_time": [0, 4],
    "handling_time": [5, 6],
    "ship_len": [2, 3],
}


@pytest.mark.parametrize(
    "text",
    [
        LALLA_RUIZ,
        LALLA_RUIZ + "1 1 1 1",
        LALLA_RUIZ + "90 90 90",
        LALLA_RUIZ + "90 90 90 90",
        "# A note\n" + LALLA_RUIZ.replace("\n", " \r\n"),
        CORDEAU,
        CORDEAU + LENGTHS,
        " ".join(LALLA_RUIZ.split()),
        "\n".join((CORDEAU + LENGTHS).split()),
    ],
)
def test_every_layout_gives_the_same_week(read, text):
    week = read(text, "i01")
    assert [(b.opens, b.closes) for b in week.quays[0].berths] == [(1, 50), (2, 60)]
    assert [(v.arrival, v.deadline, v.handling, v.prices) for v in week.vessels] == [
        (0, 90, {"B1": 6, "B2": 8}, None),
        (3, 90, {"B2": 4}, None),
        (5, 90, {"B1": 7, "B2": 7}, None),
        (9, 90, {"B1": 5}, None),
    ]


def test_weights_multiply_the_hours_in_port(read):
    week = read(LALLA_RUIZ + "1 2 3 4", "f.txt")
    assert [week.prices_of(v)[:2] for v in week.vessels] == [(1, 1), (2, 2), (3, 3), (4, 4)]


@given(st.integers(1, 5), st.integers(1, 5), st.booleans(), st.randoms(use_true_random=False))
def test_the_layouts_are_told_apart_at_any_size(vessels, berths, weighted, rng):
    times = [[rng.randint(1, 9) for _ in range(berths)] for _ in range(vessels)]
    arrivals, ends = [rng.randint(0, 9) for _ in times], [90] * vessels
    kramer = [[vessels], [berths], arrivals, [2] * berths, *times, [80] * berths]
    kramer.append(ends + [1] * vessels * weighted)
    cordeau = [
        [vessels, berths],
        *zip(*times, strict=True),
        *[[2, 80, 78]] * berths,
        arrivals,
        ends,
    ]
    texts = ("\n".join(" ".join(map(str, row)) for row in rows) for rows in (kramer, cordeau))
    first, second = (literature.read(text, "file", ReadOptions()) for text in texts)
    assert first == second
    assert [list(vessel["handling"].values()) for vessel in first["vessels"]] == times


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LALLA_RUIZ.replace("7 7", "7"), "line 7: holds 1 number, but .* vessel 3 need 2"),
        (LALLA_RUIZ.replace("7 7", "7 x"), 'line 7: "x" is not a whole number'),
        (LALLA_RUIZ.replace("7 7", "7 -7"), 'line 7: "-7" is not'),
        (LALLA_RUIZ.replace("7 7", "7 9999"), "line 7: vessel 3 takes 9,999 steps"),
        (LALLA_RUIZ.replace("99999 4", "99999 99999"), "line 6: vessel 2 has 99999 at every"),
        (LALLA_RUIZ[:-7], "line 10: the file ends after 2 of the 4 numbers for the deadlines"),
        (LALLA_RUIZ + "1 2 3", "line 11: the deadlines are followed by 3 numbers"),
        (LALLA_RUIZ.replace("90\n", "8\n"), "line 10: vessel 4 has its deadline at 8, before"),
        (LALLA_RUIZ.replace("4\n2\n", "4\n0\n"), "line 2: counts 0 berths"),
        (CORDEAU.replace("0 3 5 9", "0 3 5") + LENGTHS, "line 6: .* the arrivals need 4"),
        (CORDEAU.replace("2 60 58", "70 60 58"), "line 5: berth 2 has its closing at 60"),
        (CORDEAU[:20], "line 3: the file ends .* opening, closing and span of berth 1"),
    ],
)
def test_a_broken_file_is_refused_with_its_line(read, text, message):
    with pytest.raises(InputError, match=message) as caught:
        read(text, "week.txt")
    assert not isinstance(caught.value, NotAnInstance)


def test_other_files_of_numbers_are_not_taken_for_berths(read):
    assert read("2\n4\n1\n1\n1\n[5, 6]\n[1, 4]\n[]\n[0]\n[1]", "v.txt").problem == "qcsp"
    with pytest.raises(NotAnInstance):
        read("10 1409 3\n20 1261 4\n", "times.txt")


@pytest.mark.parametrize(
    ("more", "prices", "due"),
    [
        ({}, (1, 1, 0), None),
        ({"ship_importance": [1, 10]}, (10, 10, 0), None),
        ({"ship_importance": [1, 10], "desired_completion_time": [7, 12]}, (10, 0, 10), 12),
    ],
)
def test_barcelona_with_each_objective(read, more, prices, due):
    week = read(json.dumps(BARCELONA | more), "bcn.json")
    last = week.vessels[1]
    assert (week.quays[0].length, last.arrival, last.handling, last.length) == (3, 4, 6, 3)
    assert (week.prices_of(last)[:3], last.due) == (prices, due)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"handling_time": [[5, 5, 6], [6, 6, 7]]}, "depends on the position"),
        ({"ship_len": [2]}, "ship_len: has 1 entries, but there are 2"),
        ({"berth_len": [1, 2, 1]}, "each of length 1"),
        ({"objective_function": "WeightedSumWaitingTardiness"}, "desired_completion_time"),
        ({"ship_draught": [1, 2]}, "unknown key"),
    ],
)
def test_barcelona_files_that_we_cannot_model(read, change, message):
    with pytest.raises(InputError, match=message):
        read(json.dumps(BARCELONA | change), "bcn.json")
