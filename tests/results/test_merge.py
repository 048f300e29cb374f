import pytest

from pipeline.model.errors import InputError, InputWarning
from pipeline.results.merge import merge
from pipeline.results.reader import ResultsReader
from pipeline.results.writer import Writer
from tests.results.rows import rows, seeds_in
from tests.results.test_reader import FORMAT_1, contents
from tests.support.commands import pipeline


def test_each_run_stands_once_and_a_success_beats_a_failure(tmp_path):
    first, second, out = (tmp_path / name for name in "abc")
    Writer(first).commit(rows([1, 2], host="a"))
    Writer(first).commit(rows([3, 5], "error", host="a"))
    Writer(second).commit(rows([2, 3, 4], host="b"))
    Writer(second).commit(rows([1, 5], "error", host="b"))
    before = contents(first) | contents(second)
    merge([first, second], out)
    assert seeds_in(out) == [1, 2, 3, 4, 5]
    assert [row["host"] for row in ResultsReader(out).rows("FROM runs ORDER BY seed")] == list(
        "aabba"
    )
    assert merge([second, first, out], out).total() == 0
    assert contents(first) | contents(second) == before


def test_the_merged_folder_stands_alone(tmp_path):
    done = pipeline("merge", FORMAT_1, FORMAT_1, "--out", tmp_path)
    merged, source = ResultsReader(tmp_path), ResultsReader(FORMAT_1)
    assert f"{len(source.rows())} in all" in done.stdout
    assert merged.workflows() == source.workflows() != {}
    for row in source.rows():
        assert merged.run(row["run_id"]) == source.run(row["run_id"])


def test_a_damaged_source_file_is_named_and_left_where_it_is(tmp_path):
    Writer(tmp_path / "a").commit(rows([1]))
    (broken := tmp_path / "a/runs/broken.parquet").write_text("PAR1")
    with pytest.warns(InputWarning, match="broken.parquet"):
        merge([tmp_path / "a"], tmp_path / "b")
    assert seeds_in(tmp_path / "b") == [1]
    assert broken.exists()


def test_a_missing_source_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(InputError, match="missing holds no results"):
        merge([FORMAT_1, tmp_path / "missing"], tmp_path / "out")
    assert not (tmp_path / "out").exists()
