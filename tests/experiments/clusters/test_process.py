"""What an open cluster changes in this process."""

import logging
import os
import signal
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from copy import deepcopy

import dask.config
import pytest
from distributed.versions import VersionMismatchWarning

from pipeline.experiments.clusters import ClusterChoice, open_cluster
from pipeline.experiments.clusters.process import notifier_for_other_threads
from pipeline.model.errors import collecting_notices
from tests.support.commands import environment

resource = pytest.importorskip("resource", reason="Windows has no such limit")

SCRIPT = """
import resource
resource.setrlimit(resource.RLIMIT_NOFILE, (256, {hard}))
from pipeline.experiments.clusters.process import raise_open_file_limit, undoing_global_changes
with undoing_global_changes() as undo:
    raise_open_file_limit(1000, undo)
    print(resource.getrlimit(resource.RLIMIT_NOFILE)[0])
print(resource.getrlimit(resource.RLIMIT_NOFILE)[0])
"""


@pytest.mark.parametrize(("hard", "note"), [(4096, ""), (1024, "about 308 of the 1,000 workers")])
def test_the_limit_is_raised_for_a_while_and_a_note_says_if_that_is_not_enough(hard, note):
    command = [sys.executable, "-c", SCRIPT.format(hard=hard)]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, check=True)
    assert done.stdout.split() == [str(hard), "256"]
    assert note in done.stderr and bool(done.stderr) == bool(note)


def handlers():
    return [signal.getsignal(number) for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT)]


def global_settings():
    return {
        "filters": [each for each in warnings.filters if each[2] is VersionMismatchWarning],
        "log level": logging.getLogger("distributed").level,
        "dask": deepcopy(dask.config.get("distributed")),
        "environment": dict(os.environ),
        "main": sys.modules["__main__"].__spec__,
    }


def test_two_clusters_that_overlap_leave_nothing_changed_and_set_handlers_only_if_asked():
    before, usual_handlers = global_settings(), handlers()
    with ExitStack() as first, ExitStack() as second:
        first.enter_context(open_cluster(ClusterChoice(workers=1)))
        assert handlers() == usual_handlers
        second.enter_context(open_cluster(ClusterChoice(workers=1, closes_on_signals=True)))
        assert handlers() != usual_handlers
        first.close()
        assert all(value != before[name] for name, value in global_settings().items())
    assert global_settings() == before
    assert handlers() == usual_handlers


def test_a_notice_from_another_thread_reaches_the_one_that_opened_the_cluster():
    with collecting_notices() as notices, ThreadPoolExecutor(1) as other:
        other.submit(notifier_for_other_threads(), "a worker is lost.").result()
    assert notices == ["a worker is lost."]


SIGNAL_DURING_COLLECTION = """
import gc, signal, sys, time
from pipeline.experiments.clusters.process import exit_stack_for_signals

def once(phase, info):
    gc.callbacks.clear()
    signal.raise_signal(getattr(signal, sys.argv[1]))

with exit_stack_for_signals() as stack:
    stack.callback(print, "closed", flush=True)
    gc.callbacks.append(once)
    gc.collect()
    for _ in range(300):
        time.sleep(0.1)
    print("lost", flush=True)
"""


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_during_garbage_collection_is_not_lost(name):
    command = [sys.executable, "-c", SIGNAL_DURING_COLLECTION, name]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True)
    assert (done.stdout, done.returncode) == ("closed\n", -getattr(signal, name))
