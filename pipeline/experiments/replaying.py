"""Replays stored plans on a cluster, leaving out the replays that the folder already holds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from itertools import groupby
from pathlib import Path

import pyarrow as pa

from kernels.common.compile_lock import check_cache
from pipeline import __version__
from pipeline.experiments.dispatch.dispatcher import dispatch
from pipeline.experiments.dispatch.work import Fault, ResultRow, WorkItems
from pipeline.experiments.dispatch.workers import WorkerPool
from pipeline.model.errors import InputError, PipelineError, notify
from pipeline.model.fuzzy.scenarios import Scenario, scenario_definition, scenario_from
from pipeline.model.hashing import digest, hashed_fields
from pipeline.model.wording import counted
from pipeline.planning.replay import JoinedPlan, named_scenarios, stress_plan, usual_scenarios
from pipeline.planning.run import Case
from pipeline.problems import PROBLEMS
from pipeline.results.keys import among, keys_from
from pipeline.results.plan_hashes import PLAN_COLUMNS, plan_hashes
from pipeline.results.reader import ResultsReader
from pipeline.results.schema import CASE_COLUMNS, REPLAYS, RISKS, treatment_from
from pipeline.results.writer import Writer
from pipeline.toolkit import parts
from pipeline.toolkit.solving.sampling import Sampling

_PLANS_SENT_TOGETHER = 50  # More send the instance less often, but in larger messages.
# The first release hashed these by their order, even at their defaults. Never add to them.
_FIRST_SAMPLING = ("samples", "seed", "together", "deadline")

# A replay's id, its run's place among those that are sent along, and its scenario.
_Item = tuple[str, int, Scenario]


@dataclass(frozen=True)
class Replaying:
    """The work on some plans of one case."""

    case: Case
    runs: list[ResultRow]
    sampling: Sampling
    joined: JoinedPlan | None = None

    def prepare(self) -> None:
        """Do nothing: replays are not timed, so the first one may compile."""

    def rows(self, item: _Item) -> list[ResultRow]:
        replay_id, place, under = item
        problem, run = self.case.problem, self.runs[place]
        plan = problem.plan_type.model_validate({problem.rows_key: run[problem.table]})
        stress = self.joined.stress if self.joined else partial(stress_plan, self.case, plan)
        return [
            stress(under, self.sampling)
            | {column: run[column] for column in ("run_id", "plan_hash", "solver", "seed")}
            | {"replay_id": replay_id, "version": __version__}
            | {"replayed_at": datetime.now(UTC).replace(tzinfo=None)}
        ]

    def failure(self, item: _Item, fault: Fault) -> list[ResultRow]:
        _, place, under = item
        raise PipelineError(
            f'run {self.runs[place]["run_id"]} of instance "{self.case.instance.name}" could not '
            f"be replayed under {under.name} ({fault.message}). Finished replays are kept."
        )


def replay_stored(
    folder: Path | str,
    scenarios: Sequence[str],
    sampling: Sampling,
    workers: WorkerPool,
    *,
    run_ids: Sequence[str] | None = None,
    defined: Mapping[str, Scenario] | None = None,
    joined: JoinedPlan | None = None,
) -> list[str]:
    """Do the missing replays, and return the ids of all. No scenarios means the usual ones."""
    with ResultsReader(folder) as results:
        known = {**_stored_scenarios(results), **(defined or {})}
        cases = list(_by_case(_runs_with_plans(results, run_ids)))
        under = _scenarios_by_problem(results, cases, scenarios, known, joined)
        writer = Writer(folder, REPLAYS)
        done, replay_ids, work = writer.index.done(), [], []
        for some in _chunks(cases):
            problem = some["problem"][0].as_py()
            risk = RISKS[problem]
            # A deadline that means nothing to this problem must not force a new replay.
            own = sampling if "deadline" in risk.stored else replace(sampling, deadline=None)
            plans = some.select(["run_id", "plan_hash"]).to_pylist()
            terminal = joined if joined and joined.run_id == plans[0]["run_id"] else None
            if terminal:
                plans[0]["schedules"] = terminal.identity
            items = [
                (_replay_id(plan, scenario, own, risk.revision), place, scenario)
                for place, plan in enumerate(plans)
                for scenario in (
                    terminal.scenarios(scenarios, known) if terminal else under[problem]
                )
            ]
            replay_ids += [item[0] for item in items]
            stored = among(keys_from(item[0] for item in items), done)
            if to_do := [item for item, is_done in zip(items, stored, strict=True) if not is_done]:
                work_on = partial(_work_on, results, some, own, terminal)
                work.append(WorkItems(work_on, to_do, problem))
        total, left = len(replay_ids), sum(len(each.items) for each in work)
        workers.progress.say(f"{counted(total, 'replay')}: {total - left:,} done, {left:,} to do")
        if work:
            check_cache()
        dispatch(work, writer, workers, "replay")
    return replay_ids


def _replay_id(plan: ResultRow, under: Scenario, sampling: Sampling, revision: int) -> str:
    later = hashed_fields(sampling, _FIRST_SAMPLING)
    first = [later.pop(name) for name in _FIRST_SAMPLING]
    return digest(
        [plan, under.name, scenario_definition(under), [*first, *later.items()], revision]
    )


def _stored_scenarios(results: ResultsReader) -> dict[str, Scenario]:
    """Return the folder's scenarios by name. Of those that share a name, the newest counts."""
    rows = results.rows(
        "SELECT scenario, arg_max(scenario_definition, started_at) AS definition "
        "FROM runs GROUP BY scenario"
    )
    return {row["scenario"]: scenario_from(row["scenario"], row["definition"]) for row in rows}


def _runs_with_plans(results: ResultsReader, run_ids: Sequence[str] | None) -> pa.Table:
    columns = ", ".join(["run_id", "solver", "seed", *CASE_COLUMNS, *PLAN_COLUMNS])
    chosen = "" if run_ids is None else "AND run_id IN (SELECT unnest(?::VARCHAR[]))"
    runs = results.arrow(
        f"SELECT {columns} FROM stored.runs WHERE objective IS NOT NULL {chosen} "
        f"ORDER BY {', '.join(CASE_COLUMNS)}",
        [] if run_ids is None else [list(run_ids)],
    )
    if not len(runs):
        raise InputError(f"{results.folder} holds no plan to replay: none of these runs found one.")
    lacking = sorted(set(runs["problem"].to_pylist()) - RISKS.keys())
    runs = runs.filter([problem in RISKS for problem in runs["problem"].to_pylist()])
    for why in (parts.REPLAY.missing(PROBLEMS[name]) for name in lacking):
        if not len(runs):
            raise parts.MissingPart(why)
        notify(f"some plans are not replayed: {why}")
    return runs.append_column("plan_hash", pa.array(list(plan_hashes(runs).values())))


def _by_case(runs: pa.Table) -> Iterator[pa.Table]:
    """Split runs that are sorted by case into a table for each case."""
    first = 0
    for _, rows in groupby(runs.select(CASE_COLUMNS).to_pylist()):
        count = len(list(rows))
        yield runs.slice(first, count)
        first += count


def _chunks(cases: list[pa.Table]) -> Iterator[pa.Table]:
    for runs in cases:
        for first in range(0, len(runs), _PLANS_SENT_TOGETHER):
            yield runs.slice(first, _PLANS_SENT_TOGETHER)


def _scenarios_by_problem(
    results: ResultsReader,
    cases: list[pa.Table],
    names: Sequence[str],
    known: Mapping[str, Scenario],
    joined: JoinedPlan | None,
) -> dict[str, list[Scenario]]:
    rows = [{column: runs[column][0].as_py() for column in CASE_COLUMNS} for runs in cases]
    present = {row["problem"] for row in rows}
    problems = [problem for name, problem in PROBLEMS.items() if name in present]
    levels = joined.problems if joined else []
    asked, chosen = named_scenarios(names, known, [*problems, *levels]), {}
    for problem in problems:
        own = [row for row in rows if row["problem"] == problem.name]
        scenarios = asked or usual_scenarios(
            (known[row["scenario"]] for row in own),
            (results.instance(row["instance"], row["instance_hash"]) for row in own),
        )
        chosen[problem.name] = [s for s in scenarios if s.applies_to(problem.vague)]
    return chosen


def _work_on(
    results: ResultsReader, runs: pa.Table, sampling: Sampling, joined: JoinedPlan | None
) -> Replaying:
    rows = runs.to_pylist()
    instance = results.instance(rows[0]["instance"], rows[0]["instance_hash"])
    return Replaying(Case(instance, treatment_from(rows[0])), rows, sampling, joined)
