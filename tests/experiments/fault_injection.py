"""Kills a sweep's processes at random moments, and checks the folder after each kill."""

import random
import time
from collections import Counter
from contextlib import suppress

import psutil

from tests.experiments import support
from tests.experiments.dispatch.work import wait_until
from tests.support.commands import pipeline

TARGETS = ("client", "worker", "runner")


class FaultInjector:
    def __init__(self, folder, seed, seeds=200, longest_pause=1.0, share_after_rows=1.0):
        """``share_after_rows`` of the kills wait for new rows; the others may hit start-up."""
        self.folder, self.out = folder, folder / "disturbed"
        self.workflow = support.workflow_file(
            folder, instances=[support.VESSEL, support.WEEK], scenarios=["crisp", "S-V"]
        )
        self.rng = random.Random(seed)
        self.more_seeds = self.seeds = seeds  # Added whenever the sweep ends too soon.
        self.longest_pause, self.share_after_rows = longest_pause, share_after_rows
        self.kills = Counter()
        self.rows = {}

    def run(self, kills):
        """Gives the number of rows, once they are shown equal to an undisturbed sweep's."""
        targets = [TARGETS[number % len(TARGETS)] for number in range(kills)]
        self.rng.shuffle(targets)
        while targets:
            with support.started(*self._command(self.out), log=self.folder / "log") as client:
                while targets and client.poll() is None:
                    self._pause(client)
                    if self._kill(targets[-1], client):
                        self.kills[targets.pop()] += 1
                    self._check_folder()
                assert client.wait() in (0, -9), (self.folder / "log").read_text()
            if targets and client.returncode == 0:
                self.seeds += self.more_seeds
        pipeline(*self._command(self.out))
        self._check_folder()
        pipeline(*self._command(self.folder / "undisturbed"))
        assert support.outcomes(self.out) == support.outcomes(self.folder / "undisturbed")
        assert len(self.rows) == 3 * self.seeds
        assert "Traceback" not in (self.folder / "log").read_text()
        return len(self.rows)

    def _command(self, out):
        options = {"--seeds": self.seeds, "--iterations": 50, "--workers": 2, "--out": out}
        return ["sweep", self.workflow, *(word for pair in options.items() for word in pair)]

    def _pause(self, client):
        if self.rng.random() < self.share_after_rows:
            before = len(self.rows)
            wait_until(lambda: self._check_folder() > before or client.poll() is not None, 400)
        time.sleep(self.rng.uniform(0, self.longest_pause))

    def _kill(self, role, client):
        with suppress(psutil.Error, IndexError):
            if role == "client":
                family = support.descendants(client)
                client.kill()
                client.wait()
                support.wait_until_gone(family)
                return client.returncode == -9
            runner = self.rng.choice(support.runners(client))
            target = runner if role == "runner" else runner.parent()
            if target in support.descendants(client):  # An orphan's parent is not ours to kill.
                target.kill()
                return True
        return False

    def _check_folder(self):
        found = support.stored(self.out, ["run_id", "status", "started_at"])
        assert len({row["run_id"] for row in found}) == len(found), "a row is doubled"
        rows = {row["run_id"]: row["started_at"] for row in found if row["status"] != "error"}
        assert self.rows.items() <= rows.items(), "a row was lost or done again"
        self.rows = rows
        return len(rows)
