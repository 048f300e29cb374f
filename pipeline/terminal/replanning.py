"""A terminal's berth plan from an earlier one. It is searched here, and then stored as a run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

from pipeline.experiments.running import store_result
from pipeline.model.errors import InputError, PipelineError
from pipeline.model.fuzzy.treatment import Treatments
from pipeline.planning.replan import Replanning
from pipeline.planning.replanning.earlier_plan import with_names_of
from pipeline.planning.run import Case, Result
from pipeline.planning.settings import Settings
from pipeline.problems import QCSP, TBAP
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.tbap.past import berthed, without_work_left
from pipeline.problems.tbap.plan import Berthing, TbapPlan
from pipeline.results.reader import StoredRun
from pipeline.terminal.continuing import continued
from pipeline.terminal.instance import Call, Terminal
from pipeline.terminal.plan import Earlier, Visit
from pipeline.terminal.profiles import ProfileOption, profile_options
from pipeline.toolkit.parts.past import PastStay, with_known_arrivals

Offers = dict[str, list[ProfileOption]]  # By vessel.


class TerminalReplanning:
    """A vessel that has berthed keeps its schedule, which is then its only profile."""

    def __init__(
        self, terminal: Terminal, treatments: Treatments, earlier: Earlier, offers: Offers
    ) -> None:
        self._terminal, self._treatments, self._earlier = terminal, treatments, earlier
        plan = with_names_of(terminal, TBAP, earlier.plan) if earlier.plan else None
        self._visits: dict[str, Visit] = {v.vessel: v for v in plan.vessels} if plan else {}
        self.offers, self._stays = dict(offers), dict[str, PastStay]()
        if earlier.now is not None:
            week = self._week()
            ranked = with_known_arrivals(
                week.ranked(treatments.arrivals), week, earlier.now, earlier.pins
            )
            self._stays = berthed(ranked, self._berth_plan(), earlier.now, earlier.pins)
        for call in (call for call in terminal.vessels if call.name in self._stays):
            self.offers[call.name] = [self._going_on(call, self._stays[call.name])]
        case, start = Case(self._week(), treatments.arrivals), plan and self._berth_plan()
        self.berths = Replanning(case, start, earlier.pins, earlier.now, earlier.move_price)

    def run(
        self, settings: Settings, seeds: int, out: Path
    ) -> tuple[Result, StoredRun, list[Visit]]:
        results = [self.berths.run(settings, seed) for seed in range(1, seeds + 1)]
        if not (planned := [result for result in results if result.plan]):
            raise PipelineError(
                f"{self._terminal.name}, with the profiles found: {results[0].message}"
            )
        best = max(planned, key=lambda result: (result.objective or 0) - (result.move_cost or 0))
        week = cast(Any, self.berths.case).amended.at(None)
        stored = store_result(
            Case(week), settings, results.index(best) + 1, best, out, self._terminal.name
        )
        return best, stored, [self._visit(row, week) for row in cast(TbapPlan, best.plan).vessels]

    def crane_run(self, visit: Visit, runs: Mapping[int, StoredRun], out: Path) -> StoredRun:
        """That of its crane count, unless it goes on with a schedule of its own."""
        if visit.vessel not in self._stays:
            return runs[visit.crane_count]
        call = next(call for call in self._terminal.vessels if call.name == visit.vessel)
        case = Case(
            self._terminal.crane_problem(call, visit.crane_count), self._treatments.durations
        )
        schedule = self.offers[call.name][0].schedule
        verdict = QCSP.check(case.ranked, schedule)
        if not verdict.valid:
            raise PipelineError(
                f'"{call.name}" cannot go on as planned: {verdict.violations[0].message}.'
            )
        result = Result("feasible", schedule, verdict.objective)
        return store_result(case, Settings("greedy"), 1, result, out, self._terminal.name)

    def _week(self) -> Any:
        week = self._terminal.berth_problem(
            [[o.profile for o in own] for own in self.offers.values()]
        )
        return without_work_left(week) if self._stays else week

    def _berth_plan(self) -> TbapPlan:
        rows = []
        for name, visit in self._visits.items():
            own = [option.profile.cranes for option in self.offers.get(name, ())]
            cranes = own[0] if name in self._stays else visit.cranes
            number = own.index(cranes) if cranes in own else len(own)
            row = Berthing(vessel=name, berth=visit.berth, profile=number, start=visit.start)
            rows.append(row.showing(None if cranes in own else cranes))
        return TbapPlan(vessels=tuple(rows))

    def _going_on(self, call: Call, stay: PastStay) -> ProfileOption:
        terminal, visit, offers = (
            self._terminal,
            self._visits.get(call.name),
            self.offers[call.name],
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
            return self.offers[row.vessel][row.profile].visit(self._terminal, row)
        vessel = next(vessel for vessel in week.vessels if vessel.name == row.vessel)
        option, cranes = self.offers[row.vessel][0], vessel.profiles[row.profile].cranes
        if cranes != option.profile.cranes and vessel.actual.departure is None:
            raise PipelineError(
                f'"{row.vessel}" is alongside, but the quay now lacks the cranes of its schedule.'
            )
        visit = option.visit(self._terminal, row)
        return visit.model_copy(update={"cranes": cranes, "finish": row.finish})
