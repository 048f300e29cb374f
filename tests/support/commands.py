"""Runs the command line as a user does."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
PIPELINE = [sys.executable, "-m", "pipeline"]


def environment(**more):
    return {**os.environ, "PYTHONPATH": str(ROOT), **more}


def pipeline(*arguments, cwd=None, status=0, **variables):
    """Run one command, and assert its exit status and that it printed no traceback."""
    done = subprocess.run(
        [*PIPELINE, *map(str, arguments)],
        cwd=cwd,
        env=environment(**variables),
        capture_output=True,
        encoding="utf-8",
        timeout=400,
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done
