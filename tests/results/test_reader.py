import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from pipeline.app.results import query
from pipeline.catalogue.generators import generate
from pipeline.model.errors import InputError
from pipeline.problems import PROBLEMS
from pipeline.results.keys import keys_from
from pipeline.results.reader import ResultsReader
from pipeline.results.writer import Writer
from tests.results.rows import rows, run_id

# Written by release 0.1.0 from format-1/workflows. Never write it again: users hold such folders.
FORMAT_1 = Path(__file__).parent / "format-1"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_folder_of_format_1_still_opens_and_its_plans_check():
    before = contents(FORMAT_1)
    with ResultsReader(FORMAT_1) as results:
        runs = list(results.runs(row["run_id"] for row in results.rows()))
        assert {run.row["problem"] for run in runs} == {"qcsp", "tbap"}
        assert "storm" in {run.treatment.scenario.name for run in runs}
        for run in runs:
            verdict = PROBLEMS[run.row["problem"]].check(
                run.instance.ranked(run.treatment), run.plan
            )
            assert verdict.valid
            assert verdict.objective == pytest.approx(run.row["objective"])
            assert run.instance.content_hash() == run.row["instance_hash"]
        for table in ("crane_tasks", "berthings", "improvements"):
            assert results.rows(f"FROM {table} JOIN runs USING (run_id)")
    assert contents(FORMAT_1) == before


def test_a_folder_of_format_1_takes_new_rows(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "old")
    store = Writer(folder)
    stored = len(store.index.done())
    store.commit(rows([1]))
    store.compact()
    assert len(ResultsReader(folder).rows()) == stored + 1 > 1


@pytest.mark.parametrize(
    "name", ["seed=5", "a[1]", "O'Neil", "what?*", "Málaga 東京", "a\\b", "a\\b[1]"]
)
def test_any_folder_name_reads_only_its_own_rows(tmp_path, name):
    Writer(tmp_path / name).commit(rows([7]))
    for lookalike in ("a1", "whatever"):
        Writer(tmp_path / lookalike).commit(rows([8]))
    assert ResultsReader(tmp_path / name).rows("SELECT seed FROM runs") == [{"seed": 7}]
    with query(tmp_path / name, "SELECT seed FROM runs") as (_, batches):
        assert list(batches) == [[{"seed": 7}]]


def test_no_results_folder_is_made_within_a_table(tmp_path):
    Writer(tmp_path).commit(rows([7]))
    for inside in ("runs", "runs/more", "replays"):
        with pytest.raises(InputError, match="lies within"):
            Writer(tmp_path / inside)
    assert Writer(tmp_path / "more").commit(rows([7])) == 1


def test_a_folder_with_no_row_yet_has_every_table(tmp_path):
    Writer(tmp_path)
    results = ResultsReader(tmp_path)
    assert {"runs", "crane_tasks", "berthings", "improvements"} <= set(results.tables)
    assert all(results.rows(f"FROM {table}") == [] for table in results.tables)


def test_chosen_runs_restrict_every_table(tmp_path):
    Writer(tmp_path).commit(rows(range(5)))
    for chosen in ([run_id(3)], keys_from([run_id(3)])):
        results = ResultsReader(tmp_path, chosen)
        assert [row["run_id"] for row in results.rows("FROM crane_tasks")] == [run_id(3)]


def test_readers_see_every_row_once_while_a_writer_replaces_files(tmp_path):
    store, reading = Writer(tmp_path), True
    for seed in range(3):
        store.commit(rows([seed], "error"))

    def churn():
        while reading:
            store.commit(rows([1], "error"))
            store.compact()
            time.sleep(0.1)

    with ThreadPoolExecutor(1) as pool:
        churning = pool.submit(churn)
        try:
            opened_before = ResultsReader(tmp_path)
            for _ in range(5):
                for results in (ResultsReader(tmp_path), *[opened_before] * 5):
                    assert sorted(row["seed"] for row in results.rows()) == [0, 1, 2]
        finally:
            reading = False
        churning.result()


def test_stored_instances_stay_inside_the_folder_and_apart(tmp_path):
    names = ["../../up", "CON", "a", "A", "東京", "大阪", "<script>", "x" * 200]
    instances = [generate("qcsp", {"tasks": 4, "name": name}) for name in names]
    folder = Writer(tmp_path / "results").folder
    with folder.writing():
        for instance in instances:
            folder.keep_instance(instance)
    assert len({path.name.lower() for path in folder.instances.iterdir()}) == len(names)
    results = ResultsReader(folder.path)
    assert [results.instance(i.name, i.content_hash()) for i in instances] == instances


def test_what_is_no_results_folder_is_refused(tmp_path):
    (tmp_path / "file").touch()
    for path, cause in [(tmp_path, "holds no results"), (tmp_path / "file", "is a file")]:
        with pytest.raises(InputError, match=cause):
            ResultsReader(path)
