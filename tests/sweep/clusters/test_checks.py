"""The version check, on a scheduler that somebody else has started."""

import shutil

from pipeline.sweep.clusters import open_cluster
from tests.sweep.clusters.shared_scheduler import choice, worker
from tests.sweep.clusters.support import (
    assert_all_solved,
    copy_of_package,
    running_pipeline,
    sweep_arguments,
)
from tests.sweep.dispatch.work import wait_until


def test_late_workers_with_other_code_or_none_contribute_no_row(department, tmp_path):
    choice(tmp_path, department.address, tls=department.tls)
    edited = copy_of_package(tmp_path / "edited", edit="kernels/common/rng.py")
    bare = copy_of_package(tmp_path / "bare")
    shutil.rmtree(bare / "pipeline" / "sweep")
    arguments = [*sweep_arguments(tmp_path, 8, free=1), "--cluster=there"]
    with running_pipeline(arguments, tmp_path) as sweep:
        wait_until((tmp_path / "began-2").exists)
        with (
            worker(department.address, edited, "--nanny", *department.flags) as late,
            worker(department.address, bare, "--nanny", *department.flags) as later,
        ):
            late.wait(120)
            wait_until(lambda: "Stopping worker" in later.said())
            (tmp_path / "go-on").touch()
            assert sweep.wait(120) == 0, sweep.said()
    assert "turned away: it has other code" in late.said()
    assert "turned away: it has other code" in sweep.said()
    assert_all_solved(tmp_path, 8, by=department.home)


def test_nothing_of_ours_stays_on_a_shared_scheduler(department, tmp_path):
    chosen = choice(tmp_path, department.address, tls=department.tls)
    with open_cluster(chosen):
        pass
    with open_cluster(chosen) as client:

        def plugins(dask_scheduler):
            return [*dask_scheduler.plugins, *dask_scheduler.worker_plugins]

        def ours():
            return [name for name in client.run_on_scheduler(plugins) if "seaside" in name]

        wait_until(lambda: ours() == 2 * [f"seaside-version-check-{client.id}"])
