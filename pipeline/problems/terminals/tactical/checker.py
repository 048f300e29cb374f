"""Checks both levels of a terminal's plan, and that they agree.

It shares no code with the solvers, nor with the making of profiles.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

from pipeline.model.checking import Verdict, Violation, each_planned_once
from pipeline.model.fields import mode_of
from pipeline.model.fuzzy.treatment import Treatment, Treatments
from pipeline.problems.qcsp import checker as crane_checker
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.tbap import checker as berth_checker
from pipeline.problems.tbap.instance import Profile, TbapInstance
from pipeline.problems.tbap.past import amended, without_work_left
from pipeline.problems.tbap.plan import Berthing, TbapPlan
from pipeline.problems.terminals.tactical.instance import Call, Terminal
from pipeline.problems.terminals.tactical.plan import TerminalPlan, Visit
from pipeline.toolkit.parts.past import with_known_arrivals

_TOLERANCE = 1e-7  # In steps.


def check(
    terminal: Terminal,
    treatments: Treatments,
    plan: TerminalPlan,
    now: int | None = None,
    pins: Collection[str] = (),
) -> Verdict:
    """Name every broken rule. With a now the past is accepted, and a sailed vessel not judged."""
    calls = {call.name: call for call in terminal.vessels}
    if faults := tuple(each_planned_once("vessel", (v.vessel for v in plan.vessels), calls)):
        return Verdict(None, faults)
    visits = {visit.vessel: visit for visit in plan.vessels}
    week, berth_plan = berth_level(terminal, plan)
    ranked = with_known_arrivals(week.ranked(treatments.arrivals), week, now, pins)
    if now is not None:
        ranked = amended(without_work_left(ranked), berth_plan, now, pins)[0]
    berths = berth_checker.check(ranked, berth_plan)
    sailed = {
        v.name
        for v in ranked.vessels
        if now is not None and v.actual and v.actual.departure is not None
    }
    cranes = (
        replace(fault, message=f'vessel "{call.name}": {fault.message}', names=(call.name,))
        for call in calls.values()
        if call.name not in sailed
        for fault in _vessel_rules(terminal, treatments.durations, call, visits[call.name])
    )
    return Verdict(berths.objective, (*berths.violations, *cranes))


def berth_level(terminal: Terminal, plan: TerminalPlan) -> tuple[TbapInstance, TbapPlan]:
    """Return the week in which each vessel has only its visit's profile, and the plan for it."""
    visits = {visit.vessel: visit for visit in plan.vessels}
    week = terminal.berth_problem(
        [[_priced(terminal, c, visits[c.name])] for c in terminal.vessels]
    )
    berthings = tuple(
        Berthing(vessel=v.vessel, berth=v.berth, profile=0, start=v.start, finish=v.finish)
        for v in plan.vessels
    )
    return week, TbapPlan(objective=plan.objective, vessels=berthings)


def schedule_of(terminal: Terminal, visit: Visit) -> QcspPlan:
    """Return a visit's tasks in crane time units, from its berthing."""

    def since_berthing(step: float | None) -> float | None:
        return None if step is None else (step - visit.start) * terminal.units_per_step

    rows = tuple(
        row.model_copy(
            update={"start": since_berthing(row.start), "finish": since_berthing(row.finish)}
        )
        for row in visit.tasks
    )
    return QcspPlan(tasks=rows)


def _priced(terminal: Terminal, call: Call, visit: Visit) -> Profile:
    prices = terminal.prices
    minutes = math.fsum(mode_of(task.duration) * terminal.unit_minutes for task in call.tasks)
    paid = sum(
        terminal.step_hours * (prices.berth_hour + n * prices.crane_hour) for n in visit.cranes
    )
    return Profile(cranes=visit.cranes, value=prices.work_hour * minutes / 60 - paid)


def _vessel_rules(
    terminal: Terminal, treatment: Treatment, call: Call, visit: Visit
) -> Iterator[Violation]:
    if not call.min_cranes <= visit.crane_count <= call.max_cranes:
        limits = f"{call.min_cranes} to {call.max_cranes}"
        yield Violation("cranes", f"is scheduled for {visit.crane_count} cranes, not {limits}")
        return
    vessel = terminal.crane_problem(call, visit.crane_count).ranked(treatment)
    schedule = crane_checker.check(vessel, schedule_of(terminal, visit))
    yield from schedule.violations
    if schedule.objective is None:
        return
    needed = schedule.objective / terminal.units_per_step
    if needed > len(visit.cranes) + _TOLERANCE:
        message = f"its schedule takes {needed:.6g} steps, but its stay has {len(visit.cranes)}"
        yield Violation("stay", message)
    steps = {t.name: mode_of(t.duration) / terminal.units_per_step for t in vessel.tasks}
    yield from _profile_rules(terminal, visit, steps)


def _profile_rules(
    terminal: Terminal, visit: Visit, steps: dict[str, float]
) -> Iterator[Violation]:
    """Check the profile against the cranes, each in use from its first task to its last."""
    in_use: dict[str, tuple[float, float]] = {}
    for row in visit.tasks:
        first, last = in_use.get(row.crane, (math.inf, -math.inf))
        in_use[row.crane] = min(first, row.start), max(last, row.start + steps[row.task])
    for place, allowed in enumerate(visit.cranes):
        step = visit.start + place
        used = sum(a < step + 1 - _TOLERANCE and b > step + _TOLERANCE for a, b in in_use.values())
        if used > allowed:
            message = f"its schedule uses {used} cranes at step {step:g}, but its profile has"
            yield Violation("profile", f"{message} {allowed}")
        shift = terminal.steps_per_shift
        if place and shift > 1 and step % shift and allowed != visit.cranes[place - 1]:
            yield Violation("shift", f"its cranes change at step {step:g}, within a shift")
