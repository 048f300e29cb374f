"""What the one flow needs to know of each kind of terminal."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pipeline.model.checking import Verdict
from pipeline.model.fuzzy.treatment import Treatments
from pipeline.model.plan import Plan
from pipeline.model.problem import Kind, Problem
from pipeline.planning.replanning.search import Replanning
from pipeline.planning.run import RunResult
from pipeline.problems.bap.instance import BapInstance
from pipeline.results.reader import StoredRun
from pipeline.terminal.replay import CraneLevel, Schedule, TwoLevels
from pipeline.terminal.runs import CraneRuns, TerminalRuns
from pipeline.terminal.stored import StoredTerminal
from pipeline.toolkit.drawing.scene import Scene
from pipeline.toolkit.parts.plan_format import TableRows
from pipeline.toolkit.tables import Table


@dataclass(frozen=True)
class Earlier:
    """What a terminal's planning is told about the past."""

    plan: Plan | None = None
    now: int | None = None
    pins: tuple[str, ...] = ()
    move_price: float | None = None


@dataclass(frozen=True)
class PlannedLevels:
    """A terminal's plan, and the stored runs that it is made of."""

    plan: Plan
    berth_run: StoredRun
    crane_runs: dict[str, StoredRun]
    # How its berth plan came from an earlier one.
    replanned: tuple[Replanning, RunResult] | None = None
    # With the file's own times, if the berth run's week has a scenario's written into it.
    typed_week: BapInstance | None = None


class TerminalAdapter(ABC):
    """Joins crane schedules to one berth problem."""

    kind: Kind
    berth_problem: Problem

    @abstractmethod
    def require_replanning(self) -> None:
        """Refuse an earlier plan, a now or pins, if this kind is always planned afresh."""

    @abstractmethod
    def plan_berths(
        self, terminal: Any, crane_runs: CraneRuns, runs: TerminalRuns, earlier: Earlier | None
    ) -> PlannedLevels:
        """Solve the week that the crane schedules allow, and give each vessel its schedule."""

    @abstractmethod
    def check(
        self,
        terminal: Any,
        treatments: Treatments,
        plan: Any,
        now: int | None = None,
        pins: Collection[str] = (),
    ) -> Verdict:
        """Call this kind's independent checker."""

    @abstractmethod
    def stay_rows(self, terminal: Any, planned: PlannedLevels) -> TableRows:
        """Return the stays as people read them."""

    @abstractmethod
    def schedule_start(self, visit: Any) -> float:
        """Return the step at which a vessel's cranes set out."""

    @abstractmethod
    def levels(self, terminal: Any, treatments: Treatments, plan: Any) -> TwoLevels:
        """Split a valid plan into its two levels, for replays."""

    @abstractmethod
    def schedules(self, week: Any, cranes: Mapping[str, CraneLevel]) -> Iterator[Schedule]:
        """Tie each crane schedule to the time of the week that it decides."""

    def crane_runs_to_draw(self, stored: StoredTerminal) -> dict[str, StoredRun]:
        """Return each vessel's crane run as the report shows it."""
        return stored.crane_runs

    @abstractmethod
    def report_tables(self, stored: StoredTerminal, berths: Scene) -> list[Table]:
        """Return the report's tables of the stays and their work."""
