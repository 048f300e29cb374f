import io

import pandas as pd
import polars as pl
import pyarrow.csv
import pytest

from pipeline import api

WORK = "task,bay,duration,after\n1,1,12,\n2,1,9.5,1\n3,7,4,\n"
CALLS = (
    "vessel,arrival,latest_start,moves,min_cranes,max_cranes\n"
    "Gdańsk,2027-01-18 06:00:00,2027-01-18 18:00:00,1400,2,4\n"
    "Aurora,2027-01-19 07:00:00,2027-01-19 12:00:00,300,1,2\n"
)
READERS = {
    "pandas": lambda file: pd.read_csv(
        file, parse_dates=[1, 2] if b"arrival" in file.getvalue() else None
    ),
    "pandas with an index": lambda file: pd.read_csv(file, index_col=0).convert_dtypes(),
    "polars": lambda file: pl.read_csv(file, try_parse_dates=True),
    "arrow": pyarrow.csv.read_csv,
}


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize(
    ("text", "options"),
    [(WORK, {"cranes": 2}), (CALLS, {"berths": 2, "crane_capacity": 6, "moves_per_hour": 25})],
)
def test_a_frame_gives_what_its_file_gives(read, reader, text, options):
    frame = READERS[reader](io.BytesIO(text.encode()))
    assert api.load(frame, name="list", **options) == read(text, **options)


def test_a_column_may_mix_kinds_and_hold_lists():
    frame = pd.DataFrame(
        {
            "task": [10**17 + 1, "B", 3],
            "bay": 1,
            "duration": 5,
            "after": [None, [], [10**17 + 1, "B"]],
        }
    )
    found = api.load(frame, cranes=1)
    assert set(found.precedence) == {("100000000000000001", "3"), ("B", "3")}


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame({"task": ["A", "B"], "bay": 1, "duration": [1, None]}), "frame, row 3"),
        (pd.DataFrame({"task": ["A"], "bay": 1, "duration": float("inf")}), "frame, row 2"),
        (pd.DataFrame(), "holds neither"),
        (pl.Series([1]), "no table"),
        (pl.LazyFrame({"task": ["A"]}), "LazyFrame, but must be"),
    ],
)
def test_a_bad_frame_is_an_input_error(frame, message):
    with pytest.raises(api.InputError, match=message):
        api.load(frame, cranes=1)
