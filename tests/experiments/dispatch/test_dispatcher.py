"""The dispatcher on a real local cluster."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from pipeline.experiments.clusters import ClusterChoice
from pipeline.experiments.dispatch import workers as workers_module
from pipeline.experiments.dispatch.dispatcher import dispatch
from pipeline.experiments.dispatch.work import WorkItems
from pipeline.experiments.dispatch.workers import WorkerPool
from pipeline.model.errors import PipelineError
from pipeline.results.reader import ResultsReader
from pipeline.results.writer import Writer
from tests.experiments.dispatch.work import Counting, wait_until
from tests.results.rows import seeds_in


@pytest.fixture(scope="module")
def workers():
    with WorkerPool(ClusterChoice(workers=2)) as shared:
        yield shared


def count_to(total, folder, workers, tricks=None, **options):
    work = WorkItems(lambda: Counting(folder, tricks or {}), range(total), **options)
    dispatch([work], Writer(folder), workers)
    assert seeds_in(folder) == list(range(total))
    return {
        row["seed"]: row for row in ResultsReader(folder).rows("FROM runs WHERE status = 'error'")
    }


def test_each_fault_costs_one_row_and_no_neighbour(tmp_path, workers):
    tricks = {
        10: "raises",
        20: "exits",
        30: "talks",
        40: "is_killed_once",
        900: "hangs_with_the_gil",
    }
    errors = count_to(3000, tmp_path, workers, tricks, timeout=2)
    assert {seed: row["stop_reason"] for seed, row in errors.items()} == {
        10: "error",
        20: "crashed",
        900: "timeout",
    }
    assert errors[10]["message"] == "ValueError: no luck"
    assert "exit status 3" in errors[20]["message"]


def test_a_lost_workers_items_go_elsewhere(tmp_path, workers):
    assert not count_to(500, tmp_path, workers, {100: "kills_its_worker_once"})
    assert (tmp_path / "worker killed").exists()


def test_rows_do_not_wait_for_a_slow_item_of_their_batch(tmp_path, workers):
    watcher = Writer(tmp_path)

    def all_before_it_are_stored():
        watcher.index.refresh()
        return set(range(100)) <= set(watcher.index.done().tolist())

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(count_to, 2000, tmp_path, workers, {100: "waits"})
        try:
            wait_until(all_before_it_are_stored, 60)
        finally:
            (tmp_path / "go").touch()
        assert not running.result()


def test_a_runner_with_other_code_gives_no_row(tmp_path, workers, monkeypatch):
    workers.session()
    with monkeypatch.context() as patch:
        patch.setattr(workers_module, "package_hash", lambda: "edited")
        with pytest.raises(PipelineError, match="was changed during the sweep"):
            count_to(5, tmp_path, workers)
    assert not ResultsReader(tmp_path).rows()
    assert not count_to(5, tmp_path, workers)


def test_nothing_to_do_starts_no_cluster(tmp_path, monkeypatch):
    monkeypatch.delattr(workers_module, "open_cluster")
    with WorkerPool() as idle:
        dispatch([WorkItems(lambda: Counting(tmp_path), [])], Writer(tmp_path), idle)
    assert not ResultsReader(tmp_path).rows()
