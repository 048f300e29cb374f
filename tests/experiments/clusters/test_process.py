import subprocess
import sys

import pytest

from tests.support.commands import environment

pytest.importorskip("resource", reason="Windows has no such limit")

SCRIPT = """
import resource
resource.setrlimit(resource.RLIMIT_NOFILE, (256, {hard}))
from pipeline.experiments.clusters.process import raise_open_file_limit
raise_open_file_limit(1000)
print(resource.getrlimit(resource.RLIMIT_NOFILE)[0])
"""


@pytest.mark.parametrize(("hard", "note"), [(4096, ""), (1024, "about 308 of the 1,000 workers")])
def test_the_limit_is_raised_and_a_note_says_if_that_is_not_enough(hard, note):
    command = [sys.executable, "-c", SCRIPT.format(hard=hard)]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, check=True)
    assert int(done.stdout) == hard
    assert note in done.stderr and bool(done.stderr) == bool(note)
