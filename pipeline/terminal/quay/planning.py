"""Plans a terminal on real quays: first the crane schedules, then the week that they allow."""

from typing import cast

from pipeline.model.fuzzy.treatment import Treatments
from pipeline.planning.run import Case
from pipeline.planning.settings import Settings
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.terminal.quay.checker import check
from pipeline.terminal.quay.instance import QuayTerminal
from pipeline.terminal.quay.plan import QuayTerminalPlan
from pipeline.terminal.quay.scenarios import as_treated
from pipeline.terminal.quay.visits import on_named_cranes, team_makespans, visit_of
from pipeline.terminal.runs import Planned, TerminalRuns, require_agreement, schedules_in


def plan_on_quays(
    terminal: QuayTerminal,
    treatments: Treatments,
    settings: Settings,
    seeds: int,
    runs: TerminalRuns,
) -> Planned:
    """The berth search chooses each vessel's team, and so which of its schedules is worked."""
    crane_runs = runs.of_cranes(terminal, treatments.durations, settings)
    makespans = {
        name: team_makespans(
            {n: own[n].row["objective"] / terminal.units_per_step for n in schedules_in(own)}
        )
        for name, own in crane_runs.items()
    }
    week = terminal.berth_problem(makespans)
    treated, treatment = as_treated(terminal, week, treatments)
    best = runs.best_of_berths(Case(treated, treatment), settings, seeds, "the schedules")
    chosen, visits = {}, []
    for row in cast(BapPlan, best.plan).vessels:
        schedule = None
        if row.vessel in crane_runs:
            chosen[row.vessel] = run = crane_runs[row.vessel][len(row.gangs)]
            vessel, own = cast(QcspInstance, run.instance), cast(QcspPlan, run.plan)
            schedule = on_named_cranes(terminal.quays, row, vessel, own)[1]
        visits.append(visit_of(row, schedule, terminal.units_per_step))
    plan = QuayTerminalPlan(objective=best.row["objective"], vessels=tuple(visits))
    require_agreement(check(terminal, treatments, plan))
    return Planned(plan, best, chosen, typed_week=None if treated is week else week)
