"""terminal.json, which links a terminal's plan to the stored runs that it is made of."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal, cast

from pydantic import BaseModel, Field, FiniteFloat

from pipeline.model.errors import InputError
from pipeline.model.fuzzy.scenarios import find_scenario
from pipeline.model.plan import Plan
from pipeline.planning.run import Case
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.results.reader import ResultsReader, StoredRun
from pipeline.terminal.replay import CraneLevel, Schedule, TwoLevels
from pipeline.toolkit.documents.json_or_yaml import read_document
from pipeline.toolkit.documents.validation import validated

LINKS_FILE = "terminal.json"


class VesselLink(BaseModel):
    vessel: str
    crane_run: str | None = None
    starts: Annotated[FiniteFloat, Field(ge=0, le=1e6)] = 0  # Hours from step 0.
    hours_per_unit: Annotated[FiniteFloat, Field(gt=0, le=1e4)] = 1
    eta: FiniteFloat | None = None  # In steps, as it was typed.


class TypedWeek(BaseModel):
    """A real quay's week with the file's own times, and the scenario for its arrivals."""

    week: BapInstance
    arrivals: str


class Links(BaseModel):
    format_version: Literal[1]
    name: str
    berth_run: str
    vessels: list[VesselLink]
    typed: TypedWeek | None = None  # Only if the berth run's week has other times.


@dataclass(frozen=True)
class StoredTerminal:
    links: Links
    berth_run: StoredRun
    crane_runs: dict[str, StoredRun]  # By vessel.
    drafts: frozenset[str]

    @property
    def week(self) -> TbapInstance | BapInstance:
        return cast(TbapInstance | BapInstance, self.berth_run.instance)

    @property
    def typed(self) -> Case:
        """Return the week with the file's own times, and how its arrivals were treated."""
        treatment, typed = self.berth_run.treatment, self.links.typed
        if typed is None:
            return Case(self.week, treatment)
        return Case(typed.week, replace(treatment, scenario=find_scenario(typed.arrivals)))

    def units_per_step(self) -> dict[str, float]:
        return {v.vessel: self.week.step_hours / v.hours_per_unit for v in self.links.vessels}

    def cranes(self) -> dict[str, CraneLevel]:
        units = self.units_per_step()
        return {
            name: CraneLevel(
                Case(run.instance, run.treatment), cast(QcspPlan, run.plan), units[name]
            )
            for name, run in self.crane_runs.items()
        }

    def levels(self, schedules: Sequence[Schedule]) -> TwoLevels:
        return TwoLevels(
            case=Case(self.week, self.berth_run.treatment),
            plan=cast(Plan, self.berth_run.plan),
            run_id=self.links.berth_run,
            drafts=self.drafts,
            typed=self.typed,
            schedules=schedules,
        )


def stored_terminal(results: ResultsReader) -> StoredTerminal | None:
    """Find the terminal's runs, if a terminal was planned into this folder."""
    path = results.folder / LINKS_FILE
    if not path.is_file():
        return None
    links = validated(Links, read_document(path), str(path))
    crane_ids = {link.vessel: link.crane_run for link in links.vessels if link.crane_run}
    wanted = [links.berth_run, *crane_ids.values()]
    runs = {run.row["run_id"]: run for run in results.runs(wanted) if run.plan}
    if missing := [run_id for run_id in wanted if run_id not in runs]:
        raise InputError(f"{path}: run {missing[0]} is not stored here. Run pipeline plan again.")
    berth_run = runs[links.berth_run]
    others = results.rows(
        "SELECT run_id FROM runs WHERE problem = ? AND instance = ? AND run_id <> ?",
        [berth_run.row["problem"], links.name, links.berth_run],
    )
    crane_runs = {vessel: runs[run_id] for vessel, run_id in crane_ids.items()}
    return StoredTerminal(links, berth_run, crane_runs, frozenset(row["run_id"] for row in others))
