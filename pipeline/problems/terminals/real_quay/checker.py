"""Checks both levels of a plan for real quays, and that the named cranes can work each schedule.

It shares no code with the solvers, nor with the placing of schedules on the quay.
"""

from collections.abc import Iterator
from dataclasses import replace

from pipeline.model.checking import Verdict, Violation, each_planned_once
from pipeline.model.dates import moment
from pipeline.model.fields import mode_of
from pipeline.model.fuzzy.treatment import Treatment, Treatments
from pipeline.problems.bap import checker as berth_checker
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.qcsp import checker as crane_checker
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.terminals.real_quay.instance import QuayCall, QuayTerminal, as_treated
from pipeline.problems.terminals.real_quay.plan import QuayTerminalPlan, QuayVisit

_TOLERANCE = 1e-5  # In steps. The berth problem's own is in moves, and comes to less.


def check(terminal: QuayTerminal, treatments: Treatments, plan: QuayTerminalPlan) -> Verdict:
    calls = {call.name: call for call in terminal.vessels}
    if faults := tuple(each_planned_once("vessel", (v.vessel for v in plan.vessels), calls)):
        return Verdict(None, faults)
    week, treatment = as_treated(terminal, berth_level(terminal, plan), treatments)
    berths = berth_checker.check(week.ranked(treatment), plan.berth_plan())
    cranes = (
        replace(fault, message=f'vessel "{visit.vessel}": {fault.message}', names=(visit.vessel,))
        for visit in plan.vessels
        for fault in _vessel_rules(terminal, treatments.durations, calls[visit.vessel], visit)
    )
    return Verdict(berths.objective, (*berths.violations, *cranes))


def berth_level(terminal: QuayTerminal, plan: QuayTerminalPlan) -> BapInstance:
    """Return the week in which a work list takes no time, as its schedule is judged apart."""
    visits = {visit.vessel: visit for visit in plan.vessels}
    makespans = {}
    for call in (call for call in terminal.vessels if call.tasks):
        counts, team = terminal.crane_counts(call), team_of(terminal, visits[call.name])
        makespans[call.name] = {len(team): 0} if len(team) in counts else dict.fromkeys(counts, 0)
    return terminal.berth_problem(makespans)


def team_of(terminal: QuayTerminal, visit: QuayVisit) -> list[str]:
    """Name the cranes that have a gang on the vessel, from left to right."""
    working = {gang.crane for gang in visit.gangs}
    quays = (quay for quay in terminal.quays if quay.name == visit.quay)
    return [crane.name for quay in quays for crane in quay.cranes if crane.name in working]


def schedule_of(terminal: QuayTerminal, call: QuayCall, visit: QuayVisit) -> QcspPlan:
    """Restate a visit's tasks in its crane problem's names, from when the whole team is there."""
    team, begins = team_of(terminal, visit), max(gang.start for gang in visit.gangs)
    cranes = terminal.crane_problem(call, len(team)).cranes
    names = {name: crane.name for name, crane in zip(team, cranes, strict=True)}

    def own_time(step: float | None) -> float | None:
        return None if step is None else (step - begins) * terminal.units_per_step

    changes = (
        (
            row,
            {
                "crane": names[row.crane],
                "start": own_time(row.start),
                "finish": own_time(row.finish),
            },
        )
        for row in visit.tasks
    )
    return QcspPlan(tasks=tuple(row.model_copy(update=change) for row, change in changes))


def _vessel_rules(
    terminal: QuayTerminal, treatment: Treatment, call: QuayCall, visit: QuayVisit
) -> Iterator[Violation]:
    if not call.tasks:
        if visit.tasks:
            yield Violation("unknown", "has tasks in the plan, but no work list")
        return
    team = team_of(terminal, visit)
    if len(team) not in terminal.crane_counts(call):
        limits = f"{call.min_cranes} to {call.max_cranes}"
        yield Violation("cranes", f"has a team of {len(team)} cranes, not {limits}")
        return
    if strangers := [row for row in visit.tasks if row.crane not in team]:
        for row in strangers:
            yield Violation(
                "gang", f'task "{row.task}" is on crane "{row.crane}", which has no gang there'
            )
        return
    vessel = terminal.crane_problem(call, len(team)).ranked(treatment)
    own_names = {crane.name: name for crane, name in zip(vessel.cranes, team, strict=True)}
    cranes = tuple(c.model_copy(update={"name": own_names[c.name]}) for c in vessel.cranes)
    rows = schedule_of(terminal, call, visit).tasks
    named = tuple(row.model_copy(update={"crane": own_names[row.crane]}) for row in rows)
    # With the quay's names, so that a message speaks of the cranes that the plan does.
    yield from crane_checker.check(
        vessel.model_copy(update={"cranes": cranes}), QcspPlan(tasks=named)
    ).violations
    steps = {t.name: mode_of(t.duration) / terminal.units_per_step for t in vessel.tasks}
    done = max((row.start + steps.get(row.task, 0) for row in visit.tasks), default=0)
    if done > (leaves := min(gang.finish for gang in visit.gangs)) + _TOLERANCE:
        times = f"{moment(terminal, done)}, but a crane leaves at {moment(terminal, leaves)}"
        yield Violation("gang", f"its schedule ends at {times}")
