import errno
import itertools
import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.model.errors import InputError, InputWarning, PipelineError
from pipeline.results import parquet, writer
from pipeline.results.parquet import list_files
from pipeline.results.reader import ResultsReader
from pipeline.results.writer import Writer
from tests.results.rows import rows, seeds_in


def statuses(folder):
    table = pq.read_table(folder / "runs")
    return sorted(zip(table["seed"].to_pylist(), table["status"].to_pylist(), strict=True))


@settings(max_examples=20)
@given(
    st.lists(
        st.tuples(
            st.lists(st.integers(0, 8), min_size=1, max_size=5),
            st.sampled_from(["error", "feasible", "no_plan"]),
            st.integers(0, 1),
            st.booleans(),
        ),
        min_size=1,
        max_size=8,
    )
)
def test_two_writers_behave_like_one_dictionary(tmp_path_factory, commits):
    folder = tmp_path_factory.mktemp("store")
    writers, expected = [Writer(folder), Writer(folder)], {}
    for seeds, status, who, compact in commits:
        writers[who].commit(rows(seeds, status))
        expected |= {seed: status for seed in seeds if expected.get(seed, "error") == "error"}
        if compact:
            writers[who].compact()
        assert statuses(folder) == sorted(expected.items())


def test_a_retried_failure_gives_way_to_the_latest(tmp_path):
    Writer(tmp_path).commit(rows([1, 2], "error", message="old"))
    Writer(tmp_path).commit(rows([1], "error", message="new"))
    assert seeds_in(tmp_path) == [1, 2]
    assert ResultsReader(tmp_path).rows("SELECT message FROM runs ORDER BY seed") == [
        {"message": "new"},
        {"message": "old"},
    ]


def test_writers_at_the_same_time_double_nothing(tmp_path):
    def write(first):
        own = Writer(tmp_path)
        for start in range(first, 60, 3):
            own.commit(rows(range(start, start + 5)))
            own.compact(beyond=4)

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(write, range(3)))
    assert seeds_in(tmp_path) == list(range(64))


def test_compaction_leaves_few_parts_of_bounded_size(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "FILE_VALUES", 1000)
    store = Writer(tmp_path)
    for seed in range(60):
        store.commit(rows([seed]))
    store.compact()
    assert 2 <= len(list_files(tmp_path / "runs")) <= 5
    assert all(file.values <= 1000 for file in store.index.files.values())
    assert seeds_in(tmp_path) == list(range(60))


def snapshots_during(action, folder, monkeypatch):
    """Copies of a folder before each change to it: all that a kill could leave behind."""
    copies, numbers = [], itertools.count()

    def after_a_copy(change):
        def changing(*arguments, **options):
            copies.append(shutil.copytree(folder, folder.with_name(f"copy-{next(numbers)}")))
            return change(*arguments, **options)

        return changing

    with monkeypatch.context() as patch:
        for name in ("fsync", "link", "replace", "unlink", "rmdir"):
            patch.setattr(os, name, after_a_copy(getattr(os, name)))
        action()
    return copies


@pytest.mark.parametrize("folders_swap", [True, False])
@pytest.mark.parametrize("step", ["compact", "retry"])
def test_a_crash_at_any_step_neither_loses_nor_doubles(tmp_path, monkeypatch, step, folders_swap):
    folder = tmp_path / "results"
    store = Writer(folder)
    for seeds, status in [([1, 2], "feasible"), ([3], "error"), ([4, 5], "error")]:
        store.commit(rows(seeds, status))
    if not folders_swap:
        monkeypatch.setattr(parquet, "_exchange", lambda *_: False)
    elif not parquet._exchange(bytes(folder / "runs"), bytes(folder / "runs")):
        pytest.skip("this file system cannot exchange folders")
    action = store.compact if step == "compact" else lambda: store.commit(rows([3, 4]))
    copies = snapshots_during(action, folder, monkeypatch)
    assert len(copies) > 4
    for copy in copies:
        if folders_swap:
            assert seeds_in(copy) == [1, 2, 3, 4, 5]
        seen = ResultsReader(copy).rows("SELECT seed, status FROM runs ORDER BY seed")
        assert [row["seed"] for row in seen] == [1, 2, 3, 4, 5]
        Writer(copy)
        assert statuses(copy) == [(row["seed"], row["status"]) for row in seen]
        assert not (copy / ".staging").exists()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda content: content[: len(content) // 2],
        lambda content: b"",
        lambda content: content[:60] + bytes([content[60] ^ 1]) + content[61:],
    ],
    ids=["cut short", "empty", "one bit"],
)
def test_a_damaged_part_is_named_and_set_aside(tmp_path, spoil):
    store = Writer(tmp_path)
    store.commit(rows(range(20)))
    store.commit(rows([20]))
    file = list_files(tmp_path / "runs")[0]
    file.write_bytes(spoil(file.read_bytes()))
    with pytest.warns(InputWarning, match=file.name):
        assert ResultsReader(tmp_path).rows("SELECT seed FROM runs") == [{"seed": 20}]
    assert file.exists()
    with pytest.warns(InputWarning, match=file.name):
        assert len(Writer(tmp_path).index.done()) == 1
    assert seeds_in(tmp_path) == [20]
    assert len(list((tmp_path / "damaged").iterdir())) == 1


def test_a_part_that_another_program_saved_again_is_kept(tmp_path):
    Writer(tmp_path).commit(rows([1, 2]))
    [file] = list_files(tmp_path / "runs")
    pq.write_table(pq.read_table(file).drop_columns(["cpu", "berthings"]).slice(1), file)
    store = Writer(tmp_path)
    store.commit(rows([3]))
    assert ResultsReader(tmp_path).rows("SELECT count(cpu) AS n FROM runs") == [{"n": 0}]
    store.compact()
    assert seeds_in(tmp_path) == [2, 3]


def test_a_full_disk_is_explained_and_leaves_the_folder_readable(tmp_path, monkeypatch):
    store = Writer(tmp_path)
    store.commit(rows([1]))

    def refuse(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", refuse)
    with pytest.raises(PipelineError, match=r"No space left on device.*Free some space"):
        store.commit(rows([2]))
    assert seeds_in(tmp_path) == [1]
    assert not (tmp_path / ".staging").exists()


def test_a_newer_format_is_refused_and_not_set_aside(tmp_path):
    Writer(tmp_path).commit(rows([1]))
    [file] = list_files(tmp_path / "runs")
    pq.write_table(rows([1]).replace_schema_metadata({"seaside_format_version": "99"}), file)
    for opener in (Writer, ResultsReader):
        with pytest.raises(InputError, match="results format 99"):
            opener(tmp_path)
    assert file.exists()


def test_somebody_elses_parquet_files_are_left_alone(tmp_path):
    (tmp_path / "runs").mkdir()
    pq.write_table(rows([1]).select(["seed"]), tmp_path / "runs/marathons.parquet")
    with pytest.raises(InputError, match="not our results"):
        Writer(tmp_path)
    assert [path.name for path in tmp_path.rglob("*")] == ["runs", "marathons.parquet"]
