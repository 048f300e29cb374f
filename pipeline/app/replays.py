"""The replays that a user asks for: of one plan, or of those in a results folder."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.analysis.synthetic import is_synthetic
from pipeline.model.fuzzy.scenarios import Scenario
from pipeline.model.plan import Plan
from pipeline.planning.replay.joined import JoinedPlan
from pipeline.planning.replay.scenarios import named_scenarios, usual_scenarios
from pipeline.planning.replay.stress import stress_plan
from pipeline.planning.run import Case
from pipeline.results.keys import Keys
from pipeline.toolkit.parts.risk import Replay
from pipeline.toolkit.solving.sampling import Sampling

if TYPE_CHECKING:
    from pipeline.analysis.study import Selection
    from pipeline.experiments.dispatch.workers import WorkerPool


def replays_of_plan(
    case: Case,
    plan: Plan,
    scenarios: Sequence[str],
    defined: Mapping[str, Scenario],
    sampling: Sampling,
) -> list[Replay]:
    """One plan takes a moment, so it needs no cluster and nothing is stored."""
    instance, treatment = case.instance, case.treatment
    known = {treatment.scenario.name: treatment.scenario, **defined}
    asked = named_scenarios(scenarios, known, [case.problem])
    labels = {"ranking": treatment.ranking, "rounding": treatment.rounding}
    return [
        stress_plan(case, plan, under, sampling) | labels | {"synthetic": is_synthetic(instance)}
        for under in asked or usual_scenarios([treatment.scenario], [instance])
        if under.applies_to(case.problem.vague)
    ]


def replays_of_joined(
    joined: JoinedPlan,
    scenarios: Sequence[str],
    defined: Mapping[str, Scenario],
    sampling: Sampling,
) -> list[Replay]:
    instance, treatment = joined.case.instance, joined.case.treatment
    labels = {"ranking": treatment.ranking, "rounding": treatment.rounding}
    return [
        joined.stress(under, sampling) | labels | {"synthetic": is_synthetic(instance)}
        for under in joined.scenarios(scenarios, defined)
    ]


def replays_of_folder(
    folder: Path,
    selection: "Selection",
    scenarios: Sequence[str],
    defined: Mapping[str, Scenario],
    sampling: Sampling,
    workers: "WorkerPool",
    *,
    run_ids: Keys | None = None,
    joined: JoinedPlan | None = None,
) -> list[Replay]:
    """Those that the folder lacks are done and stored first."""
    from pipeline.analysis.risk.reading import read_replays
    from pipeline.analysis.study import Study
    from pipeline.experiments.replaying import replay_stored
    from pipeline.results.reader import Results

    workers.choice.planned_workers()  # Refuses a bad choice, even if all is done.
    with Results(folder, run_ids) as results:
        runs = Study.of(results, selection).over_runs("SELECT run_id FROM cell_runs")
    chosen = runs["run_id"].to_pylist()
    if joined:
        chosen = joined.without_drafts(chosen)
    with workers:
        replay_ids = replay_stored(
            folder,
            scenarios,
            sampling,
            workers,
            run_ids=chosen,
            defined=defined,
            joined=joined,
        )
    with Results(folder, run_ids) as results:
        return read_replays(Study.of(results, selection), replay_ids)
