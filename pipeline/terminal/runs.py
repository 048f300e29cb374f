"""The runs of both levels of a terminal, on one cluster and into one results folder."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pipeline.experiments.configurations import Configuration
from pipeline.experiments.dispatch.workers import WorkerPool
from pipeline.experiments.running import run_configurations
from pipeline.model.errors import PipelineError
from pipeline.model.fuzzy.treatment import Treatments
from pipeline.model.wording import clauses
from pipeline.planning.run import Case
from pipeline.planning.settings import Settings
from pipeline.problems.qcsp.plan import CraneTask, QcspPlan
from pipeline.results.keys import key_text
from pipeline.results.reader import ResultsReader, StoredRun

CraneRuns = dict[str, dict[int, StoredRun]]  # By vessel, and then by number of cranes.


@dataclass(frozen=True)
class TerminalRuns:
    """Does a terminal's runs, but for those that the folder holds."""

    name: str
    treatments: Treatments
    settings: Settings
    seeds: int  # For the berth plan.
    out: Path
    workers: WorkerPool

    def of_cranes(self, terminal: Any) -> CraneRuns:
        """Schedule each vessel that has a work list, with each number of cranes."""
        teams = [(call, n) for call in terminal.vessels for n in terminal.crane_counts(call)]
        shorter = _for_cranes(self.settings)
        cases = (Case(terminal.crane_problem(*team), self.treatments.durations) for team in teams)
        runs = self._solved("Crane schedules", [Configuration(case, shorter) for case in cases])
        by_vessel = CraneRuns()
        for (call, count), run in zip(teams, runs, strict=True):
            by_vessel.setdefault(call.name, {})[count] = run
        return by_vessel

    def best_of_berths(self, case: Case, given: str) -> StoredRun:
        """Solve the week with each seed. ``given`` names what it was made of, for an error."""
        seeds = range(1, self.seeds + 1)
        runs = self._solved("Berth plan", [Configuration(case, self.settings, seeds)])
        if not (planned := [run for run in runs if run.plan]):
            row = runs[0].row
            raise PipelineError(f"{row['instance']}, with {given} found: {row['message']}")
        return min(planned, key=lambda run: case.problem.shortfall(run.row["objective"], 0))

    def _solved(self, what: str, configurations: Sequence[Configuration]) -> list[StoredRun]:
        self.workers.progress.say(what)
        keys = run_configurations(configurations, self.out, self.workers, sweep=self.name)
        run_ids = [key_text(key) for key in keys]
        with ResultsReader(self.out, run_ids) as results:
            stored = {run.row["run_id"]: run for run in results.runs(run_ids)}
        runs = [stored[run_id] for run_id in run_ids]
        if failed := [run.row for run in runs if run.row["status"] == "error"]:
            causes = clauses([f"{row['instance']}: {row['message']}" for row in failed], most=4)
            raise PipelineError(f"a run failed; the same command tries it again. {causes}")
        return runs


def schedules_in(runs: dict[int, StoredRun]) -> dict[int, QcspPlan]:
    """Return one vessel's schedules by number of cranes, and raise if it has none."""
    found = {count: run.plan for count, run in runs.items() if isinstance(run.plan, QcspPlan)}
    if not found:
        row = runs[min(runs)].row
        raise PipelineError(f"{row['instance']}: {row['message']}")
    return found


def tasks_in_steps(
    schedule: QcspPlan, start: float, units_per_step: float
) -> tuple[CraneTask, ...]:
    """Shift a schedule that begins at that step to the terminal's time."""

    def moved(time: float | None) -> float | None:
        return None if time is None else start + time / units_per_step

    return tuple(
        row.model_copy(update={"start": moved(row.start), "finish": moved(row.finish)})
        for row in schedule.tasks
    )


def _for_cranes(settings: Settings) -> Settings:
    """Shorten the default budget: a week needs a hundred schedules, each rounded up to steps."""
    resolved = settings.resolved("qcsp")
    if settings == resolved or resolved.iterations is None:
        return resolved
    return replace(resolved, iterations=resolved.iterations // 4)
