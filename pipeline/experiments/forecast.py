"""What a sweep would do and how long it should take. Nothing is written, no cluster starts."""

import math
import time
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean

from pipeline.experiments.configurations import (
    KIND_COLUMNS,
    Configuration,
    PendingRuns,
    RunInventory,
)
from pipeline.planning.registry import BUILT_IN, ready_solver
from pipeline.planning.run import run
from pipeline.results.folder import ResultsFolder
from pipeline.results.index import Index
from pipeline.results.reader import ResultsReader
from pipeline.results.schema import RUNS

# More and longer trial runs give a better estimate, but a slower dry run.
_TRIALS_PER_KIND, _MAX_TRIALS, _TRIAL_SECONDS = 3, 15, 0.2


@dataclass(frozen=True)
class Forecast:
    runs: int
    done: int
    to_do: int
    untimed: int  # Runs to do whose length nothing tells.
    seconds: float  # What one worker would take for the others.
    longest: float  # Of one run.
    basis: tuple[str, ...]  # What the estimate goes by.

    def seconds_on(self, workers: int) -> float:
        return max(self.seconds / workers, self.longest)


def forecast(configurations: Sequence[Configuration], out: Path | str) -> Forecast:
    folder = ResultsFolder(out)
    index = Index(folder.path, RUNS)
    index.refresh()
    inventory = RunInventory(configurations, index.done())
    by_kind: dict[Hashable, list[PendingRuns]] = defaultdict(list)
    for pending in inventory.pending:
        by_kind[pending.kind].append(pending)
    stored = _stored_seconds(folder) if by_kind else {}
    trials_left = _MAX_TRIALS
    untimed, seconds, longest, basis = 0, 0.0, 0.0, []
    for kind, all_pending in by_kind.items():
        settings = all_pending[0].settings
        runs = sum(len(pending.seeds) for pending in all_pending)
        if kind in stored:
            each, source = stored[kind], "stored runs"
        elif settings.time_limit is not None:
            each, source = settings.time_limit, "the time limit"
        elif settings.solver in BUILT_IN and trials_left > 0:  # A user's might crash or hang.
            trials = all_pending[:: math.ceil(len(all_pending) / _TRIALS_PER_KIND)]
            trials_left -= len(trials)
            each, source = fmean(map(_trial_seconds, trials)), "short trials"
        else:
            untimed += runs
            continue
        seconds, longest = seconds + runs * each, max(longest, each)
        basis.append(source)
    total, to_do = inventory.total, inventory.to_do
    return Forecast(
        total, total - to_do, to_do, untimed, seconds, longest, tuple(dict.fromkeys(basis))
    )


def _stored_seconds(folder: ResultsFolder) -> dict[Hashable, float]:
    if not folder.exists():
        return {}
    with ResultsReader(folder.path) as results:
        means = results.rows(
            f"SELECT {', '.join(KIND_COLUMNS)}, avg(seconds) AS mean FROM runs "
            "WHERE status <> 'error' GROUP BY ALL"
        )
    return {tuple(row[name] for name in KIND_COLUMNS): row["mean"] for row in means}


def _trial_seconds(pending: PendingRuns) -> float:
    """Time the start of one run, and scale it to the whole iteration budget."""
    ready_solver(pending.settings.solver, pending.case.problem.name)
    began = time.perf_counter()
    result = run(pending.case, replace(pending.settings, time_limit=_TRIAL_SECONDS))
    if result.stop_reason == "time_limit" and pending.settings.iterations:
        return result.seconds * pending.settings.iterations / max(result.iterations, 1)
    return time.perf_counter() - began
