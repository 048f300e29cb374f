"""Fills a results folder with the runs that it lacks, or with a result found outside a sweep."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np

from kernels.common.compile_lock import check_cache
from pipeline import __version__
from pipeline.catalogue.best_known import BestKnown
from pipeline.experiments.configurations import (
    Configuration,
    PendingRuns,
    RunInventory,
    cache_by_identity,
)
from pipeline.experiments.dispatch.dispatcher import dispatch
from pipeline.experiments.dispatch.work import DEFAULT_TIMEOUT, WorkItems
from pipeline.experiments.dispatch.workers import WorkerPool
from pipeline.experiments.identity import configuration_id
from pipeline.experiments.solve_work import SolveWork
from pipeline.model.hashing import digest, json_cell
from pipeline.model.wording import counted
from pipeline.planning.run import Case, RunResult
from pipeline.planning.settings import Settings
from pipeline.results.keys import Keys
from pipeline.results.reader import ResultsReader, StoredRun
from pipeline.results.schema import FORMAT_VERSION
from pipeline.results.writer import Writer

# A run counts as hung after FACTOR × its time limit + MARGIN seconds. Less would kill sound runs
# on a busy machine, and more would leave a worker stuck for longer.
_TIMEOUT_FACTOR, _TIMEOUT_MARGIN = 3, 15


def run_configurations(
    configurations: Sequence[Configuration],
    out: Path | str,
    workers: WorkerPool,
    *,
    sweep: str,
    workflow_text: str | None = None,
    best_known: BestKnown | None = None,
    timeout: float | None = None,
) -> Keys:
    """Do the missing runs, and return the keys of all, by configuration and then by seed."""
    writer = Writer(out)
    inventory = RunInventory(configurations, writer.index.done())
    # With an iteration budget as well, a run may end long before its time limit.
    timed = (each.settings for each in inventory.pending if each.settings.iterations is None)
    if longest := max((each.time_limit or 0 for each in timed), default=0):
        workers.choice.require_time_for(longest)
    with writer.folder.writing():
        for instance in inventory.instances.values():
            writer.folder.keep_instance(instance)
        if workflow_text:
            writer.folder.keep_workflow(sweep, workflow_text)
    total, to_do = inventory.total, inventory.to_do
    workers.progress.say(f"{counted(total, 'run')}: {total - to_do:,} done, {to_do:,} to do")
    table = best_known or BestKnown.load()
    best_known_of = cache_by_identity(lambda c: table.value(c.instance.ranked(c.treatment)))
    provenance = {"sweep": sweep, "version": __version__, "format_version": FORMAT_VERSION}

    def work_of(pending: PendingRuns) -> SolveWork:
        columns = {**pending.columns, **provenance, "best_known": best_known_of(pending.case)}
        # A new Case, since the given one may carry its ranked instance too.
        case = Case(pending.case.instance, pending.case.treatment)
        return SolveWork(case, pending.settings, pending.configuration_id, columns)

    def items_of(pending: PendingRuns) -> WorkItems:
        limit = pending.settings.time_limit
        usual = DEFAULT_TIMEOUT if limit is None else _TIMEOUT_FACTOR * limit + _TIMEOUT_MARGIN
        make_work = partial(work_of, pending)
        return WorkItems(make_work, pending.seeds, pending.kind, timeout or usual, limit)

    work = [items_of(pending) for pending in _problems_in_turn(inventory.pending)]
    if work:
        check_cache()
    dispatch(work, writer, workers)
    return inventory.keys


def store_result(
    case: Case,
    settings: Settings,
    seed: int,
    result: RunResult,
    out: Path,
    sweep: str,
    made_by: str | None = None,
) -> StoredRun:
    """Store a result that was found outside a sweep, such as by replanning.

    Its ``params`` name the plan, so that no sweep takes it for a run of its own. If no solver
    made the plan, ``made_by`` is stored in the solver's place.
    """
    [pending] = RunInventory([Configuration(case, settings)], np.empty(0, np.uint64)).pending
    plan = digest(result.plan and result.plan.to_data())
    columns = {
        **pending.columns,
        "params": json_cell(json.loads(pending.columns["params"]) | {"replanned": plan}),
        "best_known": None,
        "sweep": sweep,
        "version": __version__,
        "format_version": FORMAT_VERSION,
        "started_at": datetime.now(UTC).replace(tzinfo=None),
    }
    if made_by:
        no_search = {"time_limit": None, "iteration_limit": None, "revision": "1"}
        columns |= {"solver": made_by, "params": json_cell({"replanned": plan}), **no_search}
    row = SolveWork(case, pending.settings, configuration_id(columns), columns).row(seed, result)
    writer = Writer(out)
    with writer.folder.writing():
        writer.folder.keep_instance(case.instance)
    writer.commit(writer.dataset.table([row]))
    with ResultsReader(out, [row["run_id"]]) as results:
        return next(iter(results.runs([row["run_id"]])))


def _problems_in_turn(all_pending: list[PendingRuns]) -> list[PendingRuns]:
    """Alternate the problems, so that they compile at once, each under its own lock."""
    turns: dict[str, Iterator[int]] = defaultdict(count)
    return sorted(all_pending, key=lambda pending: next(turns[pending.case.problem.name]))
