"""Joins a berth plan and its crane schedules, so that they can be replayed as one."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, cast

from pipeline.model.fuzzy.treatment import Treatments
from pipeline.planning.run import Case
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.terminal.checker import berth_level, schedule_of
from pipeline.terminal.instance import Terminal
from pipeline.terminal.overruns import Schedule, TwoLevels
from pipeline.terminal.plan import TerminalPlan
from pipeline.terminal.quay import checker as quay_checker
from pipeline.terminal.quay.instance import QuayTerminal
from pipeline.terminal.quay.plan import QuayTerminalPlan
from pipeline.terminal.quay.scenarios import as_treated


class CraneLevel(NamedTuple):
    """One vessel's crane problem and its plan."""

    case: Case
    plan: QcspPlan
    units_per_step: float


def schedules_of(
    week: TbapInstance | BapInstance, cranes: Mapping[str, CraneLevel]
) -> Iterator[Schedule]:
    """Each with its row among the week's times. A vessel that has sailed has none."""
    if isinstance(week, TbapInstance):
        for row, vessel in enumerate(week.vessels, len(week.vessels)):
            has_sailed = vessel.actual and vessel.actual.departure is not None
            if (own := cranes.get(vessel.name)) and not has_sailed:
                yield Schedule(own.case, own.plan, row, 1 / own.units_per_step)
        return
    row = len(week.vessels)
    for call in week.vessels:
        if own := cranes.get(call.name):
            team = len(cast(QcspInstance, own.case.instance).cranes)
            yield Schedule(
                own.case, own.plan, row, week.moves_a_step(call, team) / own.units_per_step
            )
        row += len(call.work_times())


def levels_of(terminal: Terminal, treatments: Treatments, plan: TerminalPlan) -> TwoLevels:
    """Of a valid plan."""
    week, berth_plan = berth_level(terminal, plan)
    calls = {call.name: call for call in terminal.vessels}
    cranes = {
        visit.vessel: CraneLevel(
            Case(
                terminal.crane_problem(calls[visit.vessel], visit.crane_count), treatments.durations
            ),
            schedule_of(terminal, visit),
            terminal.units_per_step,
        )
        for visit in plan.vessels
    }
    case, schedules = Case(week, treatments.arrivals), list(schedules_of(week, cranes))
    return TwoLevels(case=case, plan=berth_plan, typed=case, schedules=schedules)


def levels_on_quays(
    terminal: QuayTerminal, treatments: Treatments, plan: QuayTerminalPlan
) -> TwoLevels:
    """Of a valid plan."""
    visits, cranes, makespans = {visit.vessel: visit for visit in plan.vessels}, {}, {}
    for call in (call for call in terminal.vessels if call.tasks):
        visit, units = visits[call.name], terminal.units_per_step
        case = Case(terminal.crane_problem(call, len(visit.gangs)), treatments.durations)
        schedule = quay_checker.schedule_of(terminal, call, visit)
        cranes[call.name] = CraneLevel(case, schedule, units)
        makespan = case.problem.check(case.ranked, schedule).objective or 0
        makespans[call.name] = {len(visit.gangs): makespan / units}
    week = terminal.berth_problem(makespans)
    return TwoLevels(
        case=Case(*as_treated(terminal, week, treatments)),
        plan=plan.berth_plan(),
        typed=Case(week, treatments.arrivals),
        schedules=list(schedules_of(week, cranes)),
    )
