"""Runs cells into a results folder, leaving out the runs that it already holds."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count
from pathlib import Path

from pipeline import __version__
from pipeline.catalogue.best_known import BestKnown
from pipeline.model.wording import counted
from pipeline.results.keys import Keys
from pipeline.results.schema import FORMAT_VERSION
from pipeline.results.writer import Writer
from pipeline.runs.run import Case
from pipeline.sweep.cells import Configuration, Pending, Roster
from pipeline.sweep.dispatch.dispatcher import dispatch
from pipeline.sweep.dispatch.progress import say
from pipeline.sweep.dispatch.work import DEFAULT_TIMEOUT, WorkItems
from pipeline.sweep.dispatch.workers import WorkerPool
from pipeline.sweep.references import References
from pipeline.sweep.solving import Solving


def run_cells(
    cells: Sequence[Configuration],
    out: Path | str,
    workers: WorkerPool,
    *,
    sweep: str,
    workflow_text: str | None = None,
    best_known: BestKnown | None = None,
    timeout: float | None = None,
    quiet: bool = False,
) -> Keys:
    """Gives the id of every run, cell by cell and seed by seed (see ``results.keys``)."""
    writer = Writer(out)
    roster = Roster(cells, writer.index.done())
    with writer.folder.writing():
        for instance in roster.instances.values():
            writer.folder.keep_instance(instance)
        if workflow_text:
            writer.folder.keep_workflow(sweep, workflow_text)
    if not quiet:
        total, to_do = roster.total, roster.to_do
        say(f"{counted(total, 'run')}: {total - to_do:,} done, {to_do:,} to do")
    references = References(best_known or BestKnown.load())
    provenance = {"sweep": sweep, "version": __version__, "format_version": FORMAT_VERSION}

    def work_of(pending: Pending) -> Solving:
        case, settings, _ = pending.cell
        columns = pending.columns | provenance | {"best_known": references.of(case)}
        # A new Case, since the given one may carry its ranked instance too.
        return Solving(Case(case.instance, case.treatment), settings, pending.cell_id, columns)

    def jobs_of(pending: Pending) -> WorkItems:
        limit = pending.cell.settings.time_limit
        patience = timeout or (DEFAULT_TIMEOUT if limit is None else 3 * limit + 15)
        return WorkItems(
            partial(work_of, pending), pending.cell.seeds, pending.kind, patience, limit
        )

    dispatch(list(map(jobs_of, _problems_in_turn(roster.pending))), writer, workers, quiet=quiet)
    return roster.keys


def _problems_in_turn(all_pending: list[Pending]) -> list[Pending]:
    """Each problem compiles under its own lock, so alternating them compiles both at once."""
    turns: dict[str, Iterator[int]] = defaultdict(count)
    return sorted(all_pending, key=lambda pending: next(turns[pending.cell.case.problem.name]))
