"""The adapter for tactical weeks: crane schedules become the profiles that berths choose among."""

from collections.abc import Collection, Iterator, Mapping
from typing import cast

from pipeline.files.plan_rows import plan_rows
from pipeline.model.checking import Verdict
from pipeline.model.fields import mode_of
from pipeline.model.fuzzy.treatment import Treatments
from pipeline.planning.run import Case
from pipeline.problems.tbap import TBAP
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.problems.terminals.tactical import TERMINAL, checker
from pipeline.problems.terminals.tactical.instance import Terminal
from pipeline.problems.terminals.tactical.plan import TerminalPlan, Visit
from pipeline.terminal.adapter import Earlier, PlannedLevels, TerminalAdapter
from pipeline.terminal.profiles import profile_options
from pipeline.terminal.replanning import TerminalReplanning
from pipeline.terminal.replay import CraneLevel, Schedule, TwoLevels
from pipeline.terminal.runs import CraneRuns, TerminalRuns, schedules_in
from pipeline.terminal.stored import StoredTerminal
from pipeline.toolkit.drawing.scene import Scene
from pipeline.toolkit.drawing.time_format import TimeFormat
from pipeline.toolkit.parts.plan_format import TableRows
from pipeline.toolkit.tables import Column, Table, columns_of


class TacticalAdapter(TerminalAdapter):
    kind, berth_problem = TERMINAL, TBAP

    def require_replanning(self) -> None:
        """Refuse nothing: a tactical week can be planned again."""

    def plan_berths(
        self, terminal: Terminal, crane_runs: CraneRuns, runs: TerminalRuns, earlier: Earlier | None
    ) -> PlannedLevels:
        offers = {
            call.name: profile_options(terminal, call, schedules_in(crane_runs[call.name]))
            for call in terminal.vessels
        }
        if earlier:
            return TerminalReplanning(terminal, runs, earlier, offers).run(crane_runs)
        week = terminal.berth_problem([[o.profile for o in own] for own in offers.values()])
        best = runs.best_of_berths(Case(week, runs.treatments.arrivals), "the profiles")
        berthings = cast(TbapPlan, best.plan).vessels
        visits = tuple(offers[row.vessel][row.profile].visit(terminal, row) for row in berthings)
        chosen = {visit.vessel: crane_runs[visit.vessel][visit.crane_count] for visit in visits}
        plan = TerminalPlan(objective=best.row["objective"], vessels=visits)
        return PlannedLevels(plan, best, chosen)

    def check(
        self,
        terminal: Terminal,
        treatments: Treatments,
        plan: TerminalPlan,
        now: int | None = None,
        pins: Collection[str] = (),
    ) -> Verdict:
        return checker.check(terminal, treatments, plan, now, pins)

    def stay_rows(self, terminal: Terminal, planned: PlannedLevels) -> TableRows:
        return plan_rows(planned.plan, terminal)

    def schedule_start(self, visit: Visit) -> float:
        return visit.start

    def levels(self, terminal: Terminal, treatments: Treatments, plan: TerminalPlan) -> TwoLevels:
        week, berth_plan = checker.berth_level(terminal, plan)
        calls = {call.name: call for call in terminal.vessels}
        cranes = {
            visit.vessel: CraneLevel(
                Case(
                    terminal.crane_problem(calls[visit.vessel], visit.crane_count),
                    treatments.durations,
                ),
                checker.schedule_of(terminal, visit),
                terminal.units_per_step,
            )
            for visit in plan.vessels
        }
        case, schedules = Case(week, treatments.arrivals), list(self.schedules(week, cranes))
        return TwoLevels(case=case, plan=berth_plan, typed=case, schedules=schedules)

    def schedules(self, week: TbapInstance, cranes: Mapping[str, CraneLevel]) -> Iterator[Schedule]:
        for row, vessel in enumerate(week.vessels, len(week.vessels)):
            has_sailed = vessel.actual and vessel.actual.departure is not None
            if (own := cranes.get(vessel.name)) and not has_sailed:
                yield Schedule(own.case, own.plan, row, 1 / own.units_per_step)

    def report_tables(self, stored: StoredTerminal, berths: Scene) -> list[Table]:
        week = stored.week
        times = TimeFormat(scale=week.step_hours if week.starts_at else 1, origin=week.starts_at)
        typed = {vessel.name: mode_of(vessel.arrival) for vessel in week.vessels}
        typed |= {link.vessel: link.eta for link in stored.links.vessels if link.eta is not None}
        rows = [
            {"vessel": bar.label, "eta": times.moment(typed[bar.label])}
            | dict(zip(map(str.lower, berths.fields), bar.details, strict=True))
            for bar in berths.bars
        ]
        arrivals = [Column("eta", "ETA as typed"), Column("arrival", "arrival planned for")]
        stay = columns_of(["latest start", "start", "finish", "wait", "cranes"])
        return [Table([*columns_of(["vessel", "berth"]), *arrivals, *stay], rows, "Calls")]
