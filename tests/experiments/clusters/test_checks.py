"""The version check, on a scheduler that somebody else has started."""

import shutil

from pipeline.experiments.clusters import open_cluster
from pipeline.experiments.clusters.compatibility import MUST_AGREE
from pipeline.experiments.clusters.probe import report
from tests.experiments.clusters.shared_scheduler import choice, worker
from tests.experiments.clusters.support import (
    assert_all_solved,
    copy_of_package,
    running_pipeline,
    sweep_arguments,
)
from tests.experiments.dispatch.work import wait_until


def test_every_library_that_must_agree_is_reported():
    assert MUST_AGREE.keys() <= report()["libraries"].keys()


def test_late_workers_with_other_code_or_none_contribute_no_row(department, tmp_path):
    choice(tmp_path, department.address, tls=department.tls)
    bare = copy_of_package(tmp_path / "bare")
    # As in the first release, there is a report and nothing else that we know by name.
    older = copy_of_package(tmp_path / "older")
    (older / "pipeline/experiments/clusters/compatibility.py").unlink()
    (older / "pipeline/experiments/clusters/probe.py").write_text(
        f"def report():\n    return {report() | {'code': 'older', 'code_on_disk': 'older'}}"
    )
    shutil.rmtree(bare / "pipeline" / "experiments")
    arguments = [*sweep_arguments(tmp_path, 8, free=1), "--cluster=there"]
    with running_pipeline(arguments, tmp_path) as sweep:
        wait_until((tmp_path / "began-2").exists)
        with (
            worker(department.address, older, "--nanny", *department.flags) as late,
            worker(department.address, bare, "--nanny", *department.flags) as later,
        ):
            late.wait(120)
            later.wait(120)
            (tmp_path / "go-on").touch()
            assert sweep.wait(120) == 0, sweep.said()
    for said in (late.said(), sweep.said()):
        assert "turned away: it has other code (version" in said and "AttributeError" not in said
    for said in (later.said(), sweep.said()):
        assert "turned away: it lacks this version of seaside-pipeline" in said
    assert_all_solved(tmp_path, 8, by=department.home)


def test_nothing_of_ours_stays_on_a_shared_scheduler(department, tmp_path):
    chosen = choice(tmp_path, department.address, tls=department.tls)
    with open_cluster(chosen):
        pass
    with open_cluster(chosen) as (client, *_):

        def plugins(dask_scheduler):
            return [*dask_scheduler.plugins, *dask_scheduler.worker_plugins]

        def ours():
            return [name for name in client.run_on_scheduler(plugins) if "seaside" in name]

        wait_until(lambda: ours() == 2 * [f"seaside-version-check-{client.id}"])
