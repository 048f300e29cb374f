"""A tactical terminal's plan from an earlier one, in which berthed vessels go on as they were."""

import math
from graphlib import TopologicalSorter
from typing import Any, cast

from pipeline.experiments.running import store_result
from pipeline.model.errors import InputError, PipelineError, Stopped
from pipeline.model.fields import mode_of
from pipeline.planning.replanning.search import Replanning
from pipeline.planning.run import Case, RunResult
from pipeline.problems import QCSP
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import CraneTask, QcspPlan
from pipeline.problems.tbap.past import berthed, without_work_left
from pipeline.problems.tbap.plan import Berthing, TbapPlan
from pipeline.problems.tbap.replanning import RULES
from pipeline.problems.terminals.tactical.instance import Call, Terminal
from pipeline.problems.terminals.tactical.plan import TerminalPlan, Visit
from pipeline.results.reader import StoredRun
from pipeline.terminal.adapter import Earlier, PlannedLevels
from pipeline.terminal.profiles import ProfileOption, profile_options
from pipeline.terminal.runs import CraneRuns, TerminalRuns
from pipeline.toolkit.parts.past import PastStay, with_known_arrivals

Offers = dict[str, list[ProfileOption]]  # By vessel.

_SAME_TIME = 1e-6
_CONTINUED = "continued"  # Stored as the solver of a schedule that goes on, which no search made.


class TerminalReplanning:
    """Plans the berths again. A vessel that has berthed keeps its schedule as its only profile."""

    def __init__(
        self, terminal: Terminal, runs: TerminalRuns, earlier: Earlier, offers: Offers
    ) -> None:
        self._terminal, self._runs, self._earlier = terminal, runs, earlier
        self._treatments = treatments = runs.treatments
        plan = RULES.match_names(terminal, earlier.plan) if earlier.plan else None
        self._visits: dict[str, Visit] = {v.vessel: v for v in plan.vessels} if plan else {}
        self._offers, self._stays = dict(offers), dict[str, PastStay]()
        if earlier.now is not None:
            week = self._week()
            ranked = with_known_arrivals(
                week.ranked(treatments.arrivals), week, earlier.now, earlier.pins
            )
            self._stays = berthed(ranked, self._berth_plan(), earlier.now, earlier.pins)
        for call in (call for call in terminal.vessels if call.name in self._stays):
            self._offers[call.name] = [self._going_on(call, self._stays[call.name])]
        case, start = Case(self._week(), treatments.arrivals), plan and self._berth_plan()
        self._berths = Replanning(case, start, earlier.pins, earlier.now, earlier.move_price)

    def run(self, crane_runs: CraneRuns) -> PlannedLevels:
        """Search with each seed, and store the best result as a run."""
        runs, stop = self._runs, self._runs.workers.stop
        results = [self._berths.run(runs.settings, n, stop) for n in range(1, runs.seeds + 1)]
        if stop.is_set():
            raise Stopped("stopped. Finished runs are kept.")
        if not (planned := [result for result in results if result.plan]):
            raise PipelineError(f"{runs.name}, with the profiles found: {results[0].message}")
        best = max(planned, key=lambda result: (result.objective or 0) - (result.move_cost or 0))
        week, seed = cast(Any, self._berths.case).amended.at(None), results.index(best) + 1
        berth_run = store_result(Case(week), runs.settings, seed, best, runs.out, runs.name)
        visits = tuple(self._visit(row, week) for row in cast(TbapPlan, best.plan).vessels)
        kept = {visit.vessel: self._crane_run(visit, crane_runs) for visit in visits}
        return PlannedLevels(TerminalPlan(vessels=visits), berth_run, kept, (self._berths, best))

    def _crane_run(self, visit: Visit, crane_runs: CraneRuns) -> StoredRun:
        """Return the run for its crane count, unless it goes on with a schedule of its own."""
        if visit.vessel not in self._stays:
            return crane_runs[visit.vessel][visit.crane_count]
        call = next(call for call in self._terminal.vessels if call.name == visit.vessel)
        case = Case(
            self._terminal.crane_problem(call, visit.crane_count), self._treatments.durations
        )
        schedule = self._offers[call.name][0].schedule
        verdict = QCSP.check(case.ranked, schedule)
        if not verdict.valid:
            raise PipelineError(
                f'"{call.name}" cannot go on as planned: {verdict.violations[0].message}.'
            )
        result, runs = RunResult("feasible", schedule, verdict.objective), self._runs
        return store_result(case, runs.settings, 1, result, runs.out, runs.name, _CONTINUED)

    def _week(self) -> Any:
        week = self._terminal.berth_problem(
            [[o.profile for o in own] for own in self._offers.values()]
        )
        return without_work_left(week) if self._stays else week

    def _berth_plan(self) -> TbapPlan:
        rows = []
        for name, visit in self._visits.items():
            own = [option.profile.cranes for option in self._offers.get(name, ())]
            cranes = own[0] if name in self._stays else visit.cranes
            number = own.index(cranes) if cranes in own else len(own)
            row = Berthing(vessel=name, berth=visit.berth, profile=number, start=visit.start)
            rows.append(row.showing(None if cranes in own else cranes))
        return TbapPlan(vessels=tuple(rows))

    def _going_on(self, call: Call, stay: PastStay) -> ProfileOption:
        terminal, visit, offers = (
            self._terminal,
            self._visits.get(call.name),
            self._offers[call.name],
        )
        if visit is None:
            raise InputError(
                f'vessel "{call.name}" has berthed, but no earlier plan tells how its cranes work. '
                "Plan it once without its ATB, and start from that plan."
            )
        count, units = visit.crane_count, terminal.units_per_step
        fresh = min(
            offers, key=lambda option: (option.crane_count > count, abs(option.crane_count - count))
        )
        if fresh.crane_count > count:
            raise InputError(
                f'vessel "{call.name}" has berthed with {count} cranes. Allow it so few.'
            )
        rows = (
            r.model_copy(update={"start": round((r.start - visit.start) * units, 8)})
            for r in visit.tasks
        )
        left = call.actual.work_left if call.actual else None
        schedule = continued(
            terminal.crane_problem(call, count).ranked(self._treatments.durations),
            QcspPlan(tasks=tuple(rows)),
            fresh.schedule,
            ((self._earlier.now or 0) - stay.start) * units,
            None if left is None or stay.has_sailed else left * units,
        )
        offset = stay.start % terminal.steps_per_shift
        options = profile_options(terminal, call, {count: schedule})
        return next(option for option in options if option.profile.shift_offset in (None, offset))

    def _visit(self, row: Berthing, week: Any) -> Visit:
        if row.vessel not in self._stays:
            return self._offers[row.vessel][row.profile].visit(self._terminal, row)
        vessel = next(vessel for vessel in week.vessels if vessel.name == row.vessel)
        option, cranes = self._offers[row.vessel][0], vessel.profiles[row.profile].cranes
        if cranes != option.profile.cranes and vessel.actual.departure is None:
            raise PipelineError(
                f'"{row.vessel}" is alongside, but the quay now lacks the cranes of its schedule.'
            )
        visit = option.visit(self._terminal, row)
        return visit.model_copy(update={"cranes": cranes, "finish": row.finish})


def continued(
    vessel: QcspInstance, earlier: QcspPlan, fresh: QcspPlan, now: float, work_left: float | None
) -> QcspPlan:
    """Delay a schedule as the facts need. Times are the vessel's own.

    Tasks keep their cranes and their order, and none starts sooner.
    A new task takes its crane from the fresh schedule, and follows the others.
    """
    tasks = {task.name: task for task in vessel.tasks}
    cranes = {crane.name: number for number, crane in enumerate(vessel.cranes)}
    known = {row.task: row for row in earlier.tasks if row.task in tasks and row.crane in cranes}
    rows = {row.task: known.get(row.task, row) for row in fresh.tasks}
    soonest = {
        name: row.start if name in known else max(now, row.start) for name, row in rows.items()
    }
    if work_left is not None:
        spans = [(soonest[name], mode_of(tasks[name].duration)) for name in rows]
        reached = _when_so_much_is_left(spans, work_left)
        for name, (start, duration) in zip(rows, spans, strict=True):
            soonest[name] += max(0, now - reached) * (start + duration > reached + _SAME_TIME)
    after = {name: {i for i, j in vessel.precedence if j == name} for name in tasks}
    apart = {frozenset(pair) for pair in vessel.non_simultaneous}
    placed: dict[str, CraneTask] = {}

    def shifted(name: str) -> int:
        return tasks[name].bay - (vessel.safety_margin + 1) * cranes[rows[name].crane]

    def free_from(name: str, other: CraneTask) -> float:
        side = cranes[rows[name].crane] - cranes[other.crane]
        reach = shifted(name) - shifted(other.task)
        if side == 0 or side * reach < 0:
            return (other.finish or 0) + vessel.travel_time * abs(reach)
        must_wait = other.task in after[name] or frozenset((name, other.task)) in apart
        return (other.finish or 0) * must_wait

    order, ready = TopologicalSorter(after), list[str]()
    order.prepare()
    while order.is_active():
        ready += order.get_ready()
        name = min(ready, key=lambda n: (n not in known, rows[n].start, mode_of(tasks[n].duration)))
        task, crane = tasks[name], vessel.cranes[cranes[rows[name].crane]]
        needed = max(
            [
                vessel.travel_time * abs(crane.bay - task.bay),
                *(free_from(name, o) for o in placed.values()),
            ]
        )
        start = soonest[name] if needed < soonest[name] + _SAME_TIME / 10 else needed
        finish = start + mode_of(task.duration)
        placed[name] = CraneTask(
            task=name, crane=crane.name, bay=task.bay, start=start, finish=finish
        )
        ready.remove(name)
        order.done(name)
    return QcspPlan(tasks=tuple(placed[task.name] for task in vessel.tasks))


def _when_so_much_is_left(spans: list[tuple[float, float]], work: float) -> float:
    """Find that time by bisection. Each span is a task's start and duration."""
    low, high = 0.0, max(start + duration for start, duration in spans)
    for _ in range(60):
        middle = (low + high) / 2
        left = math.fsum(
            min(max(0, start + duration - middle), duration) for start, duration in spans
        )
        low, high = (middle, high) if left > work else (low, middle)
    return high
