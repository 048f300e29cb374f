"""Sweeps as processes that a test can watch and kill."""

import subprocess
from contextlib import contextmanager, suppress

import psutil
import pyarrow.parquet as pq

from pipeline.toolkit.documents.json_or_yaml import write_document
from tests.experiments.dispatch.work import wait_until
from tests.support.commands import PIPELINE, environment

VESSEL = {"generate": "qcsp", "tasks": 12, "cranes": 3}
WEEK = {"generate": "tbap", "vessels": 6, "profiles": 3}

_TIMINGS_AND_PROVENANCE = ["seconds", "seconds_to_best", "improvements", "started_at", "sweep"]


def workflow_file(folder, **keys):
    write_document(keys, path := folder / "workflow.yaml")
    return path


def stored(folder, columns=None):
    """The rows as pyarrow sees them, with no help from our reader."""
    while (folder / "runs").is_dir():
        with suppress(FileNotFoundError):  # A running sweep compacted a file that we had listed.
            return pq.read_table(folder / "runs", columns=columns).to_pylist()
    return []


def outcomes(folder):
    """All that must not depend on when and where the runs were done."""
    table = pq.read_table(folder / "runs").drop_columns(_TIMINGS_AND_PROVENANCE)
    return table.sort_by("run_id")


@contextmanager
def started(*arguments, log):
    """A ``pipeline`` command that leads its own process group, as one typed in a shell does."""
    with log.open("a") as output:
        process = psutil.Popen(
            [*PIPELINE, *map(str, arguments)],
            stdout=subprocess.DEVNULL,
            stderr=output,
            env=environment(),
            start_new_session=True,
        )
    try:
        yield process
    finally:
        if process.poll() is None:
            process.kill()
        process.wait()


def descendants(process):
    with suppress(psutil.Error):
        return process.children(recursive=True)
    return []


def runners(process):
    found = []
    for child in descendants(process):
        with suppress(psutil.Error):
            if "pipeline.experiments.dispatch.runner" in child.cmdline():
                found.append(child)
    return found


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True


def wait_until_gone(processes):
    wait_until(lambda: all(map(is_gone, processes)), 30)
