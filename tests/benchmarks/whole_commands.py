"""Wall time of whole commands as a user meets them, and the memory of a sweep's processes.

Run: python -m tests.benchmarks.whole_commands
"""

import json
import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from tests.benchmarks.sweep_overhead import timed
from tests.experiments.support import started
from tests.support.commands import pipeline


def demo(out):
    """Its seconds, and the peak megabytes of the largest process beneath the client."""
    began, peak = time.perf_counter(), 0
    with started("sweep", "--out", out, log=out.with_suffix(".log")) as client:
        while client.poll() is None:
            with suppress(psutil.Error):
                peak = max([peak, *(p.memory_info().rss for p in client.children(recursive=True))])
            time.sleep(0.1)
    assert client.returncode == 0, out.with_suffix(".log").read_text()
    return f"{time.perf_counter() - began:.1f} s, largest worker process {peak / 1e6:.0f} MB"


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["PIPELINE_CACHE_DIR"] = str(folder / "cache")

        def seconds(*arguments):
            return timed(pipeline, *arguments, cwd=folder)

        print(f"demo, nothing compiled: {demo(folder / 'cold')}")
        print(f"demo, compiled: {demo(folder / 'warm')}")
        print(f"--help: {min(seconds('--help') for _ in range(5)):.2f} s")
        for instance in ("demo/large-vessel", "demo/busy-week"):
            outside = min(seconds("solve", instance, "--time-limit", 0.1) for _ in range(3)) - 0.1
            print(f"solve {instance}, outside the search: {outside:.2f} s")

        size = ["--vessels", 40, "--tasks", 50]
        pipeline("instances", "generate", "terminal", *size, "--out", "port.json", cwd=folder)
        print(f"plan, 40 vessels of 50 tasks: {seconds('plan', 'port.json', '--workers', 2):.1f} s")
        terminal = json.loads((folder / "port.json").read_text())
        terminal["vessels"][0]["tasks"][0]["duration"] = 1
        (folder / "port.json").write_text(json.dumps(terminal))
        print(f"the same, one vessel changed: {seconds('plan', 'port.json', '--workers', 2):.1f} s")


if __name__ == "__main__":
    main()
