"""Tables and charts about one plan, or about the runs in a results folder."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.api.arguments import (
    NAME,
    NAMES,
    PLAN,
    SCENARIO,
    CallError,
    Definition,
    Location,
    Names,
    checked,
    location,
    optional,
    ruled,
)
from pipeline.api.cases import case_of, defined_scenario, plan_of
from pipeline.api.chart import Chart
from pipeline.api.experiments import Scheduler
from pipeline.api.result import Result, Solved
from pipeline.api.tables import Tables
from pipeline.model.errors import InputError
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.model.wording import unknown

if TYPE_CHECKING:
    from pipeline.analysis.study import Selection
    from pipeline.api.results import Results
    from pipeline.results.keys import Keys

_AXES = ("problem", "instance", "scenario", "ranking", "rounding", "solver")
_STORED = "Results or a folder's path"
_ANY_PLANS = f"a Result, an Instance followed by its plan, {_STORED}"


@checked()
def compare(
    source: "Results | Location" = "results",
    *,
    by: Names = (),
    across: str | None = None,
    show: Names = (),
    bounds: bool = False,
    published: Location | None = None,
    test: bool = False,
    sooner_than: str | None = None,
    latest: bool = False,
    **only: Names,
) -> Tables:
    """Do what ``pipeline compare`` does. ``only`` chooses runs, as in ``solver="vns*"``."""
    from pipeline.analysis.caveats import caveats
    from pipeline.analysis.compare import CompareOptions
    from pipeline.analysis.study import Study
    from pipeline.results.reader import Results

    figures = None if published is None else Path(published)
    asked = CompareOptions(tuple(by), across, tuple(show), bounds, figures, test, sooner_than)
    selection = _selection("compare", only, latest)
    with Results(*_stored("compare", source, _STORED)) as results:
        study = Study.of(results, selection, asked.grouping.run_axes)
        for_scripts = asked.tables(study, for_scripts=True)
        return Tables(asked.tables(study, for_scripts=False), for_scripts, caveats(study))


@checked(plan=optional(PLAN))
def stress(
    source: "Result | Instance | Results | Location" = "results",
    plan: Plan | Definition | None = None,
    *,
    scenarios: str | Definition | Iterable[str | Definition] = (),
    samples: int = 10_000,
    seed: int = 1,
    together: bool = False,
    deadline: float | None = None,
    show: Names = (),
    workers: int | None = None,
    cluster: str | None = None,
    scheduler: Scheduler = None,
    quiet: bool = False,
    **only: Any,
) -> Tables:
    """Do what ``pipeline stress`` does: replay plans while times vary as in ``scenarios``.

    ``only`` chooses among stored plans, as in ``planned_for="crisp"``. For an instance and its
    plan, it says what the plan was made for.
    """
    from pipeline.analysis.risk.tables import risk_tables
    from pipeline.app.pool import pool
    from pipeline.app.replays import replays_of_folder, replays_of_joined, replays_of_plan
    from pipeline.experiments.clusters import ClusterChoice
    from pipeline.results.schema import replay_table_names
    from pipeline.terminal.stored import joined_plan_in
    from pipeline.toolkit.solving.sampling import Sampling

    sampling = Sampling(samples, seed, together, deadline)
    for name in show:
        if name not in (known := replay_table_names()):
            raise InputError(f"stress: show: {unknown('table', name, known)}")
    if "scenario" in only:
        raise CallError("stress: give scenarios for what happens, or planned_for for the plans.")
    names, defined = _scenarios(scenarios)
    solved = _solved("stress", source, plan, only, "planned_for")
    if isinstance(source, Result) and source._joined:
        replays = replays_of_joined(source._joined, names, defined, sampling)
    elif solved:
        replays = replays_of_plan(solved.case, solved.plan, names, defined, sampling)
    else:
        folder, run_ids = _stored("stress", source, _ANY_PLANS)
        selection = _selection("stress", only, scenario_key="planned_for")
        choice = ClusterChoice(cluster, scheduler, workers, closes_on_signals=True)
        replays = replays_of_folder(
            folder,
            selection,
            names,
            defined,
            sampling,
            pool(choice, quiet),
            run_ids=run_ids,
            joined=joined_plan_in(folder),
        )

    unused = deadline is not None and all(row.get("deadline") is None for row in replays)
    warnings = ["A deadline is for a makespan, and these plans have none."] * unused

    def paint(figure: Any) -> None:
        from pipeline.analysis.risk.charts import risk_painter

        risk_painter(replays)(figure)

    for_people, for_scripts = (risk_tables(replays, tuple(show), each) for each in (True, False))
    return Tables(for_people, for_scripts, warnings, Chart(paint))


@checked(plan=optional(PLAN), kind=NAME)
def plot(
    source: "Result | Instance | Tables | Results | Location" = "results",
    plan: Plan | Definition | None = None,
    *,
    kind: str = "plan",
    latest: bool = False,
    **only: Any,
) -> Chart:
    """Draw one plan, what ``stress`` found, or what ``pipeline plot`` draws of stored runs.

    ``only`` chooses among stored runs. For an instance and its plan, it says what the plan was
    made for.
    """
    if isinstance(source, Tables):
        if source._chart is None or plan is not None or only or kind != "plan":
            raise CallError("plot: of tables, it draws those of stress, and takes nothing else.")
        return source._chart
    if solved := _solved("plot", source, plan, only):
        if kind != "plan":
            raise InputError(f'plot: one plan has no chart "{kind}". Give the results of a sweep.')
        return solved.chart()
    from pipeline.analysis.plot import charts
    from pipeline.analysis.study import Study
    from pipeline.results.reader import Results

    with Results(*_stored("plot", source, _ANY_PLANS)) as results:
        study = Study.of(results, _selection("plot", only, latest))
        [(_, paint)] = charts(study, kind, one_by="Choose one with instance= and scenario=.")
    return Chart(paint)


def _solved(
    place: str,
    source: object,
    plan: Plan | Definition | None,
    made_for: Mapping[str, Any],
    scenario_key: str = "scenario",
) -> Solved | None:
    """The one plan that the arguments give, or None if they name stored runs."""
    if isinstance(source, Instance) != (plan is not None):
        raise CallError(f"{place}: an Instance and a plan go together. Give both, or a Result.")
    if isinstance(source, Result):
        if source._solved is None:
            raise InputError(f"{place}: this result has no plan of a run: it is {source.status}.")
        if made_for:
            raise CallError(f"{place}: a Result takes no {next(iter(made_for))}. Leave it out.")
        return source._solved
    if not isinstance(source, Instance) or plan is None:
        return None
    rules = {scenario_key: SCENARIO, "ranking": NAME, "rounding": NAME}
    _require_known(place, made_for, rules)
    case = case_of(source, *(ruled(place, k, made_for.get(k), optional(rules[k])) for k in rules))
    return Solved(case, plan_of(case, plan))


def _stored(place: str, source: object, wanted: str) -> tuple[Path, "Keys | None"]:
    """Results are opened anew, so they may be closed already."""
    from pipeline.results.reader import Results

    if isinstance(source, Results):
        return source.folder, source.run_ids
    return Path(ruled(place, "source", source, lambda value: location(value, wanted))), None


def _selection(
    place: str, only: Mapping[str, Any], latest: bool = False, scenario_key: str = "scenario"
) -> "Selection":
    from pipeline.analysis.study import Selection

    axes = {scenario_key if axis == "scenario" else axis: axis for axis in _AXES}
    _require_known(place, only, axes)
    return Selection({axes[key]: ruled(place, key, only[key], NAMES) for key in only}, latest)


def _require_known(place: str, given: Iterable[str], known: Mapping[str, object]) -> None:
    for key in given:
        if key not in known:
            raise CallError(f'{place}: unknown argument "{key}". See help(api.{place}).')


def _scenarios(given: Iterable[Any]) -> tuple[list[str], dict[str, Any]]:
    """All names, and the scenarios that are defined here."""
    found = [each if isinstance(each, str) else defined_scenario(each) for each in given]
    defined = {each.name: each for each in found if not isinstance(each, str)}
    if len(defined) < len({each for each in found if not isinstance(each, str)}):
        raise InputError("stress: two scenarios have the same name. Rename one.")
    return [each if isinstance(each, str) else each.name for each in found], defined
