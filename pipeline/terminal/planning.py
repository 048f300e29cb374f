"""Solves both levels of a terminal on one cluster, into one results folder."""

from pathlib import Path
from typing import cast

from pipeline.experiments.dispatch.workers import WorkerPool
from pipeline.model.fuzzy.treatment import Treatments
from pipeline.planning.run import Case
from pipeline.planning.settings import Settings
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.terminal.checker import check
from pipeline.terminal.instance import Terminal
from pipeline.terminal.plan import Earlier, TerminalPlan
from pipeline.terminal.profiles import profile_options
from pipeline.terminal.quay.instance import QuayTerminal
from pipeline.terminal.quay.planning import plan_on_quays
from pipeline.terminal.replanning import TerminalReplanning
from pipeline.terminal.runs import Planned, TerminalRuns, require_agreement, schedules_in


def plan_terminal(
    terminal: Terminal | QuayTerminal,
    treatments: Treatments,
    settings: Settings,
    seeds: int,
    out: Path,
    workers: WorkerPool,
    earlier: Earlier | None = None,
) -> Planned:
    """Runs that the folder holds are not done again.

    The berth runs are submitted only once the crane runs are stored: their identity depends on
    the schedules, so only then is it known whether they are needed.
    """
    # Refuse a solver for one level only before any work is done.
    for problem in ("bap" if isinstance(terminal, QuayTerminal) else "tbap", "qcsp"):
        settings.resolved(problem)
    with workers:
        runs = TerminalRuns(terminal.name, out, workers)
        if isinstance(terminal, QuayTerminal):
            return plan_on_quays(terminal, treatments, settings, seeds, runs)
        return _plan_tactically(terminal, treatments, settings, seeds, runs, earlier)


def _plan_tactically(
    terminal: Terminal,
    treatments: Treatments,
    settings: Settings,
    seeds: int,
    runs: TerminalRuns,
    earlier: Earlier | None,
) -> Planned:
    crane_runs = runs.of_cranes(terminal, treatments.durations, settings)
    offered = {
        call.name: profile_options(terminal, call, schedules_in(crane_runs[call.name]))
        for call in terminal.vessels
    }
    if earlier:
        again = TerminalReplanning(terminal, treatments, earlier, offered)
        result, best, replanned = again.run(settings, seeds, runs.out)
        plan = _checked(terminal, treatments, TerminalPlan(vessels=tuple(replanned)), earlier)
        kept = {v.vessel: again.crane_run(v, crane_runs[v.vessel], runs.out) for v in replanned}
        return Planned(plan, best, kept, (again.berths, result))
    week = terminal.berth_problem([[o.profile for o in own] for own in offered.values()])
    best = runs.best_of_berths(Case(week, treatments.arrivals), settings, seeds, "the profiles")
    berthings = cast(TbapPlan, best.plan).vessels
    visits = tuple(offered[row.vessel][row.profile].visit(terminal, row) for row in berthings)
    plan = TerminalPlan(objective=best.row["objective"], vessels=visits)
    _checked(terminal, treatments, plan, Earlier())
    return Planned(plan, best, {v.vessel: crane_runs[v.vessel][v.crane_count] for v in visits})


def _checked(
    terminal: Terminal, treatments: Treatments, plan: TerminalPlan, earlier: Earlier
) -> TerminalPlan:
    verdict = check(terminal, treatments, plan, earlier.now, earlier.pins)
    require_agreement(verdict)
    return plan.model_copy(update={"objective": verdict.objective})
