"""The runs of both levels of a terminal, on one cluster and into one results folder."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pipeline.experiments.configurations import Configuration
from pipeline.experiments.dispatch.workers import WorkerPool
from pipeline.experiments.running import run_configurations
from pipeline.model.checking import Verdict
from pipeline.model.errors import PipelineError
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.wording import clauses
from pipeline.planning.replan import Replanning
from pipeline.planning.run import Case, Result
from pipeline.planning.settings import Settings
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.results.keys import key_text
from pipeline.results.reader import Results, StoredRun
from pipeline.terminal.instance import Terminal
from pipeline.terminal.plan import TerminalPlan
from pipeline.terminal.quay.instance import QuayTerminal
from pipeline.terminal.quay.plan import QuayTerminalPlan


@dataclass(frozen=True)
class Planned:
    """A checked plan, and the stored runs that it is made of."""

    plan: TerminalPlan | QuayTerminalPlan
    berth_run: StoredRun
    crane_runs: dict[str, StoredRun]
    # How its berth plan came from an earlier one.
    replanned: tuple[Replanning, Result] | None = None
    # With the file's own times, if the berth run's week has a scenario's written into it.
    typed_week: BapInstance | None = None


@dataclass(frozen=True)
class TerminalRuns:
    """Runs that the folder holds are not done again."""

    name: str
    out: Path
    workers: WorkerPool

    def of_cranes(
        self, terminal: Terminal | QuayTerminal, treatment: Treatment, settings: Settings
    ) -> dict[str, dict[int, StoredRun]]:
        """For each vessel that has a work list, by number of cranes."""
        calls: Sequence[Any] = terminal.vessels
        gangs = [(call, count) for call in calls for count in terminal.crane_counts(call)]
        shorter = _for_cranes(settings)
        cases = (Case(terminal.crane_problem(*gang), treatment) for gang in gangs)
        runs = self._solved("Crane schedules", [Configuration(case, shorter) for case in cases])
        by_vessel: dict[str, dict[int, StoredRun]] = {}
        for (call, count), run in zip(gangs, runs, strict=True):
            by_vessel.setdefault(call.name, {})[count] = run
        return by_vessel

    def best_of_berths(self, case: Case, settings: Settings, seeds: int, given: str) -> StoredRun:
        runs = self._solved("Berth plan", [Configuration(case, settings, range(1, seeds + 1))])
        if not (planned := [run for run in runs if run.plan]):
            row = runs[0].row
            raise PipelineError(f"{row['instance']}, with {given} found: {row['message']}")
        return min(planned, key=lambda run: case.problem.shortfall(run.row["objective"], 0))

    def _solved(self, what: str, configurations: Sequence[Configuration]) -> list[StoredRun]:
        self.workers.progress.say(what)
        keys = run_configurations(configurations, self.out, self.workers, sweep=self.name)
        run_ids = [key_text(key) for key in keys]
        with Results(self.out, run_ids) as results:
            stored = {run.row["run_id"]: run for run in results.runs(run_ids)}
        runs = [stored[run_id] for run_id in run_ids]
        if failed := [run.row for run in runs if run.row["status"] == "error"]:
            causes = clauses([f"{row['instance']}: {row['message']}" for row in failed], most=4)
            raise PipelineError(f"a run failed; the same command tries it again. {causes}")
        return runs


def schedules_in(runs: dict[int, StoredRun]) -> dict[int, QcspPlan]:
    found = {count: run.plan for count, run in runs.items() if isinstance(run.plan, QcspPlan)}
    if not found:
        row = runs[min(runs)].row
        raise PipelineError(f"{row['instance']}: {row['message']}")
    return found


def require_agreement(verdict: Verdict) -> None:
    if not verdict.valid:
        faults = clauses([violation.message for violation in verdict.violations])
        raise PipelineError(f"the two levels do not agree, so the plan is withheld: {faults}.")


def _for_cranes(settings: Settings) -> Settings:
    """By default a shorter search: a week needs a hundred, and each is rounded up to steps."""
    resolved = settings.resolved("qcsp")
    if settings == resolved or resolved.iterations is None:
        return resolved
    return replace(resolved, iterations=resolved.iterations // 4)
