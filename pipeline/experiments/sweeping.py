"""A whole sweep: from a workflow to a finished results folder."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pipeline.experiments.best_known import new_records, update_best_known
from pipeline.experiments.dispatch.workers import WorkerPool
from pipeline.experiments.running import run_configurations
from pipeline.experiments.workflow.design import Design
from pipeline.model.wording import counted
from pipeline.results.claims import JUDGED_RUNS
from pipeline.results.keys import Keys
from pipeline.results.reader import Results

_MAX_FAILURES_SHOWN = 5  # More would push the comparison off the screen.


@dataclass(frozen=True)
class FinishedSweep:
    """Its runs include those that earlier sweeps had already done."""

    folder: Path
    run_ids: Keys
    failed: int
    notices: tuple[str, ...]  # Failures, runs without a plan, and new records.

    def results(self) -> Results:
        """The SQL tables, holding this sweep's runs only."""
        return Results(self.folder, self.run_ids)


def run_design(chosen: Design, out: Path | str, workers: WorkerPool) -> FinishedSweep:
    """Do the runs that the folder lacks. The pool is closed when they are done."""
    name, text = chosen.stored_copy()
    with workers:
        run_ids = run_configurations(
            chosen.configurations,
            out,
            workers,
            sweep=name,
            workflow_text=text,
            best_known=chosen.best_known,
            timeout=chosen.workflow.timeout,
        )
    if chosen.has_own_best_known:
        update_best_known(Path(out), run_ids, chosen.best_known)
    with Results(out, run_ids) as results:
        counts = results.rows(f"SELECT status, count(*) AS runs FROM {JUDGED_RUNS} GROUP BY status")
        by_status = {row["status"]: row["runs"] for row in counts}
        notices = (*new_records(results), *_failure_notices(results, by_status))
    return FinishedSweep(Path(out), run_ids, by_status.get("error", 0), notices)


def _failure_notices(results: Results, by_status: dict[str, int]) -> Iterator[str]:
    if without := by_status.get("no_plan", 0) + by_status.get("infeasible", 0):
        yield (
            f"{counted(without, 'run')} gave no plan ({by_status.get('infeasible', 0):,} proved "
            "that none exists). The column message says why."
        )
    if failed := by_status.get("error", 0):
        yield f"{counted(failed, 'run')} failed. The same command tries failed runs again."
        for row in results.rows(
            "SELECT solver, message, count(*) AS runs, "
            "min(struct_pack(instance, scenario, seed)) AS one "
            "FROM runs WHERE status = 'error' GROUP BY ALL ORDER BY runs DESC, one LIMIT ?",
            [_MAX_FAILURES_SHOWN],
        ):
            instance, scenario, seed = row["one"].values()
            others = f" and {row['runs'] - 1:,} more" if row["runs"] > 1 else ""
            message = "".join(filter(str.isprintable, " ".join(row["message"].split())))
            yield f"  {row['solver']} on {instance} ({scenario}, seed {seed}){others}: {message}"
