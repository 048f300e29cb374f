"""The adapter for real quays: the berth plan chooses each vessel's team, and so its schedule."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, cast

from pipeline.files.plan_rows import plan_rows, table_for_people
from pipeline.model.checking import Verdict
from pipeline.model.errors import InputError
from pipeline.model.fuzzy.treatment import Treatments
from pipeline.model.options import option
from pipeline.planning.run import Case
from pipeline.problems.bap import BAP
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan, Mooring
from pipeline.problems.bap.quay import Quay
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.terminals.real_quay import QUAY_TERMINAL, checker
from pipeline.problems.terminals.real_quay.instance import QuayTerminal, as_treated
from pipeline.problems.terminals.real_quay.plan import QuayTerminalPlan, QuayVisit, crane_lists
from pipeline.results.reader import StoredRun
from pipeline.terminal.adapter import Earlier, PlannedLevels, TerminalAdapter
from pipeline.terminal.replay import CraneLevel, Schedule, TwoLevels
from pipeline.terminal.runs import CraneRuns, TerminalRuns, schedules_in, tasks_in_steps
from pipeline.terminal.stored import StoredTerminal
from pipeline.toolkit.drawing.scene import Scene
from pipeline.toolkit.drawing.time_format import TimeFormat
from pipeline.toolkit.parts.plan_format import TableRows
from pipeline.toolkit.tables import Column, Table, columns_of

_TITLES = {"arrival": "ETA as typed", "planned_arrival": "arrival planned for"}


class RealQuayAdapter(TerminalAdapter):
    kind, berth_problem = QUAY_TERMINAL, BAP

    def require_replanning(self) -> None:
        *first, last = map(option, ("start_from", "now", "pins", "move_price"))
        raise InputError(
            f"a terminal on a real quay is always planned afresh, so it takes no {', '.join(first)}"
            f" or {last}. Only a line-up without work lists is replanned, by pipeline solve."
        )

    def plan_berths(
        self,
        terminal: QuayTerminal,
        crane_runs: CraneRuns,
        runs: TerminalRuns,
        earlier: Earlier | None,
    ) -> PlannedLevels:
        makespans = {
            name: team_makespans(
                {n: own[n].row["objective"] / terminal.units_per_step for n in schedules_in(own)}
            )
            for name, own in crane_runs.items()
        }
        week = terminal.berth_problem(makespans)
        treated, treatment = as_treated(terminal, week, runs.treatments)
        best = runs.best_of_berths(Case(treated, treatment), "the schedules")
        chosen, visits = {}, []
        for row in cast(BapPlan, best.plan).vessels:
            schedule = None
            if row.vessel in crane_runs:
                chosen[row.vessel] = run = crane_runs[row.vessel][len(row.gangs)]
                vessel, own = cast(QcspInstance, run.instance), cast(QcspPlan, run.plan)
                schedule = _on_named_cranes(terminal.quays, row, vessel, own)[1]
            visits.append(_visit_of(row, schedule, terminal.units_per_step))
        plan = QuayTerminalPlan(objective=best.row["objective"], vessels=tuple(visits))
        return PlannedLevels(plan, best, chosen, typed_week=None if treated is week else week)

    def check(
        self,
        terminal: QuayTerminal,
        treatments: Treatments,
        plan: QuayTerminalPlan,
        now: int | None = None,
        pins: Collection[str] = (),
    ) -> Verdict:
        if now is not None:
            self.require_replanning()
        return checker.check(terminal, treatments, plan)

    def stay_rows(self, terminal: QuayTerminal, planned: PlannedLevels) -> TableRows:
        return _stay_rows(planned.berth_run)

    def schedule_start(self, visit: QuayVisit) -> float:
        return visit.gangs[0].start

    def levels(
        self, terminal: QuayTerminal, treatments: Treatments, plan: QuayTerminalPlan
    ) -> TwoLevels:
        visits, cranes, makespans = {visit.vessel: visit for visit in plan.vessels}, {}, {}
        for call in (call for call in terminal.vessels if call.tasks):
            visit, units = visits[call.name], terminal.units_per_step
            case = Case(terminal.crane_problem(call, len(visit.gangs)), treatments.durations)
            schedule = checker.schedule_of(terminal, call, visit)
            cranes[call.name] = CraneLevel(case, schedule, units)
            makespan = case.problem.check(case.ranked, schedule).objective or 0
            makespans[call.name] = {len(visit.gangs): makespan / units}
        week = terminal.berth_problem(makespans)
        return TwoLevels(
            case=Case(*as_treated(terminal, week, treatments)),
            plan=plan.berth_plan(),
            typed=Case(week, treatments.arrivals),
            schedules=list(self.schedules(week, cranes)),
        )

    def schedules(self, week: BapInstance, cranes: Mapping[str, CraneLevel]) -> Iterator[Schedule]:
        row = len(week.vessels)
        for call in week.vessels:
            if own := cranes.get(call.name):
                team = len(cast(QcspInstance, own.case.instance).cranes)
                scale = week.moves_a_step(call, team) / own.units_per_step
                yield Schedule(own.case, own.plan, row, scale)
            row += len(call.work_times())

    def crane_runs_to_draw(self, stored: StoredTerminal) -> dict[str, StoredRun]:
        """Give the cranes of each vessel's run the quay's names."""
        quays, runs = cast(BapInstance, stored.week).quays, {}
        for row in cast(BapPlan, stored.berth_run.plan).vessels:
            if run := stored.crane_runs.get(row.vessel):
                own = cast(QcspInstance, run.instance), cast(QcspPlan, run.plan)
                vessel, schedule = _on_named_cranes(quays, row, *own)
                runs[row.vessel] = StoredRun(run.row, vessel, run.treatment, schedule)
        return runs

    def report_tables(self, stored: StoredTerminal, berths: Scene) -> list[Table]:
        stays = table_for_people(_stay_rows(stored.berth_run))
        columns = [Column(c.key, _TITLES.get(c.key, c.title)) for c in stays.columns]
        work = _crane_work_table(stored, self.crane_runs_to_draw(stored))
        return [Table(columns, stays.rows, "Calls"), work]


def team_makespans(makespans: Mapping[int, float]) -> dict[int, float]:
    """Keep the sizes of team worth offering: from the least, for as long as none is slower."""
    kept: dict[int, float] = {}
    for count, makespan in sorted(makespans.items()):
        if kept and makespan > kept.get(count - 1, -1):
            break
        kept[count] = makespan
    return kept


def _on_named_cranes(
    quays: Sequence[Quay], mooring: Mooring, vessel: QcspInstance, schedule: QcspPlan
) -> tuple[QcspInstance, QcspPlan]:
    """Name the schedule's cranes after the team's, from left to right."""
    quay = next(quay for quay in quays if quay.name == mooring.quay)
    team = [c.name for c in quay.cranes if any(gang.crane == c.name for gang in mooring.gangs)]
    names = {crane.name: name for crane, name in zip(vessel.cranes, team, strict=True)}
    cranes = tuple(c.model_copy(update={"name": names[c.name]}) for c in vessel.cranes)
    rows = tuple(row.model_copy(update={"crane": names[row.crane]}) for row in schedule.tasks)
    return vessel.model_copy(update={"cranes": cranes}), schedule.model_copy(update={"tasks": rows})


def _visit_of(mooring: Mooring, schedule: QcspPlan | None, units_per_step: float) -> QuayVisit:
    """Add a schedule to a mooring. It begins when the gangs do."""
    tasks = tasks_in_steps(schedule, mooring.gangs[0].start, units_per_step) if schedule else ()
    return QuayVisit(**dict(mooring), tasks=tasks)


def _stay_rows(berth_run: StoredRun) -> TableRows:
    """Take the stays from the berth run, which knows the times that were planned for."""
    return plan_rows(cast(BapPlan, berth_run.plan), berth_run.instance.ranked(berth_run.treatment))


def _crane_work_table(stored: StoredTerminal, runs: dict[str, StoredRun]) -> Table:
    week, units = cast(BapInstance, stored.week), stored.units_per_step()
    visits = [
        _visit_of(row, cast(QcspPlan, runs[row.vessel].plan), units[row.vessel])
        if row.vessel in runs
        else _visit_of(row, None, 1)
        for row in cast(BapPlan, stored.berth_run.plan).vessels
    ]
    ship_bays = {
        (name, task.name): task.ship_bay
        for name, run in runs.items()
        for task in cast(QcspInstance, run.instance).tasks
    }
    times = TimeFormat(scale=week.step_hours if week.starts_at else 1, origin=week.starts_at)
    rows: list[dict[str, Any]] = [
        row | {key: times.moment(row[key]) for key in ("start", "finish")}
        for row in crane_lists(week.quays, visits, ship_bays)
    ]
    keys = ["quay"] * (len(week.quays) > 1) + ["crane", "vessel", "task", "bay", "start", "finish"]
    note = "Filter by a crane's name for its own list. A vessel without a work list has no bays."
    return Table(columns_of(keys), rows, "Each crane's work", [note])
