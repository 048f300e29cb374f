"""Finds a terminal's plan among the runs of a results folder."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

from pipeline.model.errors import InputError
from pipeline.model.fuzzy.scenarios import find_scenario
from pipeline.model.plan import Plan
from pipeline.planning.run import Case
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.results.reader import Results, StoredRun
from pipeline.terminal.levels import CraneLevel, schedules_of
from pipeline.terminal.links import FILE_NAME, Links
from pipeline.terminal.overruns import TwoLevels
from pipeline.toolkit.documents.json_or_yaml import read_document
from pipeline.toolkit.documents.validation import validated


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
        """The week with the file's own times, and how its arrivals were treated."""
        treatment, typed = self.berth_run.treatment, self.links.typed
        if typed is None:
            return Case(self.week, treatment)
        return Case(typed.week, replace(treatment, scenario=find_scenario(typed.arrivals)))

    def units_per_step(self) -> dict[str, float]:
        return {v.vessel: self.week.step_hours / v.hours_per_unit for v in self.links.vessels}

    def levels(self) -> TwoLevels:
        units = self.units_per_step()
        cranes = {
            name: CraneLevel(
                Case(run.instance, run.treatment), cast(QcspPlan, run.plan), units[name]
            )
            for name, run in self.crane_runs.items()
        }
        return TwoLevels(
            case=Case(self.week, self.berth_run.treatment),
            plan=cast(Plan, self.berth_run.plan),
            run_id=self.links.berth_run,
            drafts=self.drafts,
            typed=self.typed,
            schedules=list(schedules_of(self.week, cranes)),
        )


def stored_terminal(results: Results) -> StoredTerminal | None:
    """None unless ``pipeline plan`` wrote this folder."""
    path = results.folder / FILE_NAME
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


def joined_plan_in(folder: Path) -> TwoLevels | None:
    with Results(folder) as results:
        stored = stored_terminal(results)
    return stored.levels() if stored else None
