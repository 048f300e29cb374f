import json
import re
import warnings
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.files.instances import instance_from_data, read_instance
from pipeline.model.errors import InputError, InputWarning, NotAnInstance
from pipeline.problems.qcsp.formats import literature
from pipeline.toolkit.documents.read_options import ReadOptions

BRACKETS = (
    "[5, 8, 2, 0, 2, 3, 1]\n[12, 9, 30, 4, 17]\n[1, 1, 4, 7, 7]\n[0, 5] [1, 6]\n[1, 2] [4, 5]\n"
)
FIELD_LINES = """// A made-up vessel
5 // tasks
8 // bays
2 // cranes [left to right]
3
1
[12, 9, 30, 4, 17]
[1, 1, 4, 7, 7]
[[1, 2], [4, 5]] // pairs
[0, 5]
[1, 6]
"""
QCSPGEN = {
    **{"header": "made up", "n": 5, "b": 8, "q": 2, "s": 1, "t": [3, 3]},
    **{"p": [12, 9, 30, 4, 17], "l": [1, 1, 4, 7, 7], "Phi": [[1, 2], [4, 5]], "Psi": []},
    **{"r": [0, 5], "l0": [1, 6]},
}
CANONICAL = [
    ["qcsp", 3, 1, None],
    [(1, 0), (6, 5)],
    [(1, 12, None), (1, 9, None), (4, 30, None), (7, 4, None), (7, 17, None)],
    [(0, 1), (3, 4)],
    [],
]

pytestmark = pytest.mark.filterwarnings("error::pipeline.api.InputWarning")


def read_literature(content, place, pairs_from=None):
    return literature.read(content, place, ReadOptions(pairs_from=pairs_from))


def read(content, pairs_from=None):
    return instance_from_data(read_literature(content, "v.txt", pairs_from), "v.txt", "v")


@pytest.mark.parametrize("text", [BRACKETS, FIELD_LINES, json.dumps(QCSPGEN)], ids=range(3))
@pytest.mark.parametrize(
    ("name", "encoding"), [("v.txt", "utf-8"), ("v", "utf-16"), ("v.json", "utf-8-sig")]
)
def test_a_file_is_recognised_by_content(tmp_path, text, name, encoding):
    (tmp_path / name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_instance(tmp_path / name).canonical_data() == CANONICAL


@pytest.mark.parametrize(
    "text",
    [
        BRACKETS.replace(" ", "\n").replace("]", "\n]"),
        BRACKETS.replace("]", "];") + ".",
        BRACKETS.replace(",", ""),
        BRACKETS.replace("[1, 2] [4, 5]", "[0, 1], [3, 4]"),
        BRACKETS.replace("12, 9", "12.0, 9"),
    ],
    ids=range(5),
)
def test_harmless_differences(text):
    assert read(text).canonical_data() == CANONICAL


@pytest.mark.parametrize(
    ("right", "written", "notice"),
    [
        ("[4, 5]", "[4, 5>", 'line 5: read ">" as "]"'),
        ("9, 30", "9.30", 'line 2: read "." as ","'),
        ("4, 7", "4.7", 'line 3: read "." as ","'),
        ("[4, 5]", "[4.5]", 'line 5: read "." as ","'),
        ("[5, 8, 2, 0, 2", "[5, 8, 2, 0, 4", r"4 cranes \(the lists hold 2\)"),
        ("[5, 8, 2", "[6, 2, 9", "6 tasks.*9 pairs.*2 bays"),
    ],
)
def test_slips_and_wrong_counts_get_a_notice(right, written, notice):
    with pytest.warns(InputWarning, match=notice):
        assert read(BRACKETS.replace(right, written)).canonical_data() == CANONICAL


def test_a_fraction_stays_one():
    assert read(BRACKETS.replace("12, 9", "12.5, 9")).tasks[0].duration == 12.5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (BRACKETS.replace("3, 1]", "31]"), "line 1: the header holds 6 numbers"),
        (BRACKETS.replace("2, 0, 2", "2, 1, 2"), "fourth number is 1"),
        (BRACKETS.replace("30", "3\n0"), "line 2: durations: 3 and 0 have no comma"),
        (BRACKETS.replace("30", "3O"), "line 2: durations: '3O' is not a number"),
        (BRACKETS.replace("30, ", ""), "4 durations but 5 bays"),
        (BRACKETS.replace("[4, 5]", "[4, 5, 1]"), r"line 5: \[4,5,1\] is not a pair"),
        (BRACKETS.replace("[1, 2]", "[0, 1]"), "tasks 0 to 5, which does not fit 5 tasks"),
        (BRACKETS[:-3], "line 5: pair: the list is not closed"),
        (BRACKETS[: BRACKETS.index("[0, 5]")], "line 3: the file ends before the ready times"),
        (BRACKETS + "12", "line 6: expected the end of the file"),
        (FIELD_LINES.replace("3\n", ""), "line 6: expected the safety margin"),
        (FIELD_LINES.replace("[1, 2]", "[0, 1]"), r"\[0, 1\] names a task that does not exist"),
        (QCSPGEN | {"t": [1, 2]}, "cranes of different speeds"),
        (QCSPGEN | {"due": [40]}, "due"),
        (QCSPGEN | {"r": [0]}, "1 ready times but 2 first bays"),
    ],
    ids=range(15),
)
def test_refusals_name_place_and_cause(content, message):
    with pytest.raises(InputError, match=f"^v.txt.*{message}"):
        read(content)


def test_pairs_that_do_not_show_their_first_number():
    text = "[4, 2, 1, 0, 1, 1, 1] [5, 6, 7, 8] [2, 2, 2, 2] [0] [1] [1, 3]"
    with pytest.raises(InputError, match="--pairs-from"):
        read(text)
    assert (read(text, 0).precedence, read(text, 1).precedence) == ((("2", "4"),), (("1", "3"),))


def test_the_bays_show_it_and_the_flag_overrules_them():
    text = "[4, 3, 1, 0, 1, 1, 1] [5, 6, 7, 8] [1, 2, 2, 3] [0] [1] [1, 2]"
    assert read(text).precedence == (("2", "3"),)
    with pytest.warns(InputWarning, match="the bays suggest 0"):
        assert read(text, 1).precedence == (("1", "2"),)


def test_qcspgen_keeps_negative_bays_and_listed_pairs():
    vessel = read(QCSPGEN | {"l0": [-1, 3], "Psi": [[2, 3]]})
    assert (vessel.cranes[0].bay, vessel.non_simultaneous) == (-1, (("2", "3"),))


@pytest.mark.parametrize(
    "content",
    [
        "",
        "[1, 2, 3, 4]",
        "[[1, 2], [3, 4]]",
        "[12:00] [INFO] up",
        "2027 [draft]",
        "1\n2\n3\n4\n5",
        {"p": 1},
        None,
    ],
)
def test_other_content_is_left_alone(content):
    assert read_literature(content, "notes.txt") is None


@st.composite
def damaged_files(draw):
    content = draw(st.sampled_from([BRACKETS, FIELD_LINES, json.dumps(QCSPGEN)])).encode()
    pieces = st.sampled_from([b"[", b"]", b">", b".", b",", b"-", b"e99", b"//", b"0", b"9" * 30])
    for _ in range(draw(st.integers(1, 3))):
        at, cut = draw(st.integers(0, len(content))), draw(st.integers(0, 3))
        content = content[:at] + draw(pieces | st.binary(max_size=3)) + content[at + cut :]
    return content


@settings(max_examples=300)
@given(content=damaged_files() | st.binary(), pairs_from=st.sampled_from([None, 0, 1]))
def test_any_bytes_give_an_instance_or_our_error(tmp_path, content, pairs_from):
    (tmp_path / "v.txt").write_bytes(content)
    try:
        with warnings.catch_warnings(action="ignore"):
            assert read_instance(tmp_path / "v.txt", ReadOptions(pairs_from=pairs_from)).tasks
    except InputError as error:
        assert "v.txt" in str(error)


def test_every_file_of_the_archive_loads_as_written_or_is_refused(benchmark_data, tmp_path):
    with zipfile.ZipFile(benchmark_data / "qcsp/archive/test.zip") as archive:
        archive.extractall(tmp_path)
    loaded, refused = 0, 0
    for path in tmp_path.rglob("data-*.txt"):
        try:
            with warnings.catch_warnings(action="ignore"):
                vessel = read_instance(path)
        except InputError as error:
            assert not isinstance(error, NotAnInstance)
            assert ", line " in str(error)
            refused += 1
            continue
        lists = [list(map(int, re.findall(r"\d+", part))) for part in path.read_text().split("[")]
        _, header, durations, bays, ready, first_bays, *pairs = lists
        assert [(t.duration, t.bay) for t in vessel.tasks] == list(
            zip(durations, bays, strict=True)
        )
        assert [(c.ready, c.bay) for c in vessel.cranes] == list(
            zip(ready, first_bays, strict=True)
        )
        assert [vessel.travel_time, vessel.safety_margin] == header[5:]
        from_zero = re.fullmatch(r"(?!10)(\d+)-\1-\d", path.parent.name) is not None
        assert [[int(name) - from_zero for name in pair] for pair in vessel.precedence] == pairs
        loaded += 1
    assert (loaded, refused) == (712, 25)
