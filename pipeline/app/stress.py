"""Replays plans while times vary: one plan, or those in a results folder."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pipeline.analysis.risk.tables import risk_tables
from pipeline.analysis.synthetic import is_synthetic
from pipeline.app.instances import instance_or_terminal_from
from pipeline.app.planned import Planned
from pipeline.app.plans import GivenPlan, PlanRequest, defined_scenario
from pipeline.app.requests import (
    Answer,
    ClusterRequest,
    Flag,
    JobRequest,
    Names,
    OptionalLocation,
    OptionalName,
    OptionalNumber,
    Scenarios,
    Whole,
    job,
)
from pipeline.app.results import StoredRequest
from pipeline.model.errors import InputError, PipelineError
from pipeline.model.fuzzy.scenarios import Scenario
from pipeline.model.instance import Instance
from pipeline.model.options import option
from pipeline.model.plan import Plan
from pipeline.model.wording import unknown
from pipeline.planning.replay import JoinedPlan, named_scenarios, stress_plan, usual_scenarios
from pipeline.planning.run import Case
from pipeline.results.schema import replay_details, replay_table_names
from pipeline.toolkit.documents.disk import require_writable
from pipeline.toolkit.drawing.file_types import chart_format
from pipeline.toolkit.parts.risk import Replay
from pipeline.toolkit.progress import Progress
from pipeline.toolkit.solving.sampling import Sampling
from pipeline.toolkit.tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from pipeline.app.plan import PlannedTerminal


class StressRequest(JobRequest):
    """What happens, and how it is sampled. The plans come beside it."""

    scenarios: Scenarios = ()
    workflow: OptionalName = None  # Its scenarios are known by name too.
    samples: Whole = 10_000
    seed: Whole = 1
    together: Flag = False
    deadline: OptionalNumber = None
    show: Names = ()
    plot: OptionalLocation = None  # Where the chart is to go: a bad place is refused first.


class StoredPlans(StoredRequest, ClusterRequest):
    """The plans of a results folder, and the cluster that replays them."""


@dataclass(frozen=True)
class Stressed(Answer):
    replays: list[Replay]
    show: Sequence[str]
    is_deadline_unused: bool  # It is for a makespan, and these plans have none.

    def tables(self, for_people: bool) -> list[Table]:
        return risk_tables(self.replays, self.show, for_people)

    def why_no_tables(self) -> str:
        return f"{', and '.join(detail.only_for for detail in replay_details())}."

    def paint(self, figure: "Figure") -> None:
        from pipeline.analysis.risk.charts import risk_painter

        risk_painter(self.replays)(figure)


@job
def stress(
    request: StressRequest,
    plans: "PlanRequest | Planned | PlannedTerminal | StoredPlans",
    *,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Stressed:
    """Replay plans. One plan takes a moment, so only a folder's go to a cluster and are stored.

    Setting ``stop`` raises ``Stopped`` there. The replays that were finished are kept.
    """
    sampling = Sampling(request.samples, request.seed, request.together, request.deadline)
    for name in request.show:
        if name not in (known := table_names()):
            raise InputError(f"{option('show')}: {unknown('table', name, known)}")
    if request.plot:
        chart_format(request.plot)
        require_writable(request.plot)
    what_happens = _WhatHappens(*_scenarios(request), sampling)
    if isinstance(plans, StoredPlans):
        replays = what_happens.to_folder(plans, stop, progress)
    elif isinstance(plans, PlanRequest):
        replays = what_happens.to_given_plan(plans)
    elif isinstance(plans, Planned):
        replays = what_happens.to_plan(plans.case, plans.plan)
    else:
        replays = what_happens.to_both_levels(plans.levels)
    unused = request.deadline is not None and all(row.get("deadline") is None for row in replays)
    return Stressed(replays, list(dict.fromkeys(request.show)), unused)


def table_names() -> list[str]:
    return replay_table_names()


def _scenarios(request: StressRequest) -> tuple[list[str], dict[str, Scenario]]:
    """Return the names of the scenarios asked for, and those that are not built in."""
    found = [s if isinstance(s, str) else defined_scenario(s) for s in request.scenarios]
    own = {scenario for scenario in found if isinstance(scenario, Scenario)}
    defined = {scenario.name: scenario for scenario in own}
    if len(defined) < len(own):
        raise InputError("two scenarios have the same name. Rename one.")
    if request.workflow is not None:
        from pipeline.experiments.workflow.design import defined_scenarios
        from pipeline.experiments.workflow.loading import load_workflow

        defined = defined_scenarios(load_workflow(request.workflow).workflow) | defined
    return [each if isinstance(each, str) else each.name for each in found], defined


@dataclass(frozen=True)
class _WhatHappens:
    names: list[str]
    defined: dict[str, Scenario]
    sampling: Sampling

    def to_given_plan(self, request: PlanRequest) -> list[Replay]:
        found = instance_or_terminal_from(request.instance, request.reading)
        given = GivenPlan(request.plan, request.reading)
        if isinstance(found, Instance):
            given.mention_now(", but is replayed as if nothing had happened.")
            return self.to_plan(*given.for_instance(found, request.treatment_given()))
        from pipeline.terminal.flow import adapter_for

        if given.now is not None:
            cure = "Give stress its folder instead."
            raise InputError(f"{given.place}: was planned from a {option('now')}. {cure}")
        treatments, plan = given.for_terminal(found, request.treatment_given())
        adapter = adapter_for(found)
        if not (verdict := adapter.check(found, treatments, plan)).valid:
            raise PipelineError(
                f"{given.place}: is not valid for scenario {treatments.names()['scenario']}: "
                f"{verdict.violations[0].message}. To see every broken rule, run: pipeline check"
            )
        return self.to_both_levels(adapter.levels(found, treatments, plan))

    def to_plan(self, case: Case, plan: Plan) -> list[Replay]:
        planned_for = case.treatment.scenario
        known = {planned_for.name: planned_for, **self.defined}
        asked = named_scenarios(self.names, known, [case.problem])
        return [
            stress_plan(case, plan, under, self.sampling) | _labels(case)
            for under in asked or usual_scenarios([planned_for], [case.instance])
            if under.applies_to(case.problem.vague)
        ]

    def to_both_levels(self, joined: JoinedPlan) -> list[Replay]:
        scenarios = joined.scenarios(self.names, self.defined)
        return [joined.stress(under, self.sampling) | _labels(joined.case) for under in scenarios]

    def to_folder(
        self, plans: StoredPlans, stop: threading.Event | None, progress: Progress | None
    ) -> list[Replay]:
        """Do and store the replays that the folder lacks, and read them all."""
        from pipeline.analysis.risk.reading import read_replays
        from pipeline.experiments.replaying import replay_stored
        from pipeline.terminal.flow import levels_in

        joined, workers = levels_in(plans.source), plans.pool(progress, stop)
        workers.choice.planned_workers()  # Refuses a bad choice, even if all is done.
        with plans.study() as study:
            chosen = study.over_runs("SELECT run_id FROM cell_runs")["run_id"].to_pylist()
        with workers:
            replay_ids = replay_stored(
                plans.source,
                self.names,
                self.sampling,
                workers,
                run_ids=joined.without_drafts(chosen) if joined else chosen,
                defined=self.defined,
                joined=joined,
            )
        with plans.study() as study:
            return read_replays(study, replay_ids)


def _labels(case: Case) -> dict[str, Any]:
    names = {"ranking": case.treatment.ranking, "rounding": case.treatment.rounding}
    return names | {"synthetic": is_synthetic(case.instance)}
