"""Makes a workflow ready to run: every file read, every axis spelt out, every run counted."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from pipeline.catalogue.best_known import BestKnown
from pipeline.catalogue.find import find_instances
from pipeline.catalogue.generators import generate
from pipeline.experiments.configurations import Configuration
from pipeline.experiments.workflow.loading import (
    DEMO,
    Overrides,
    WorkflowSource,
    WorkflowSpec,
    load_workflow,
    overridden,
)
from pipeline.experiments.workflow.model import (
    MAX_RUNS,
    Recipe,
    ScenarioEntry,
    SolverEntry,
    Workflow,
)
from pipeline.model.errors import InputError, notify
from pipeline.model.fuzzy.scenarios import Scenario, find_scenario
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.hashing import digest
from pipeline.model.instance import Instance
from pipeline.model.options import option
from pipeline.model.wording import quoted
from pipeline.planning.registry import locate_solver
from pipeline.planning.run import Case
from pipeline.planning.settings import Settings
from pipeline.problems import PROBLEMS
from pipeline.results.folder import instance_file, plain_name
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.documents.yaml_text import yaml_text

_NAME_HASH_DIGITS = 8  # Enough to tell a folder's sweeps apart, few enough to type.
_MAX_COUNT_SHOWN = 10**18  # A longer number would say nothing more.
MAX_COMBINATIONS = 100_000


@dataclass(frozen=True)
class Design:
    name: str
    workflow: Workflow  # With the overrides.
    instances: list[Instance]
    configurations: list[Configuration]
    best_known: BestKnown
    has_own_best_known: bool
    published: Path | None

    def stored_copy(self) -> tuple[str, str]:
        """Return the sweep's name, and a workflow that repeats it from the stored instances."""
        data = self.workflow.model_dump(
            mode="json",
            exclude_none=True,
            exclude={"instances", "reading", "best_known", "published"},
        )
        files = (instance_file(each.name, each.content_hash()) for each in self.instances)
        data = {"format_version": data["format_version"], "name": self.name} | data
        data["instances"] = [f"../instances/{name}" for name in dict.fromkeys(files)]
        return f"{plain_name(self.name)}-{digest(data)[:_NAME_HASH_DIGITS]}", yaml_text(data)


def design(spec: WorkflowSpec = None, overrides: Overrides | None = None) -> Design:
    """Expand a workflow into configurations. With neither it nor instances, take the demo."""
    overrides = overrides or Overrides()
    source = load_workflow(DEMO if spec is None and not overrides.instances else spec)
    workflow = overridden(source.workflow, overrides)
    # What needs no instance is refused before any is read.
    with _errors_in("" if overrides.scenarios else source.place):
        defined = defined_scenarios(source.workflow) | defined_scenarios(workflow)
        scenarios = _scenarios_of(workflow, defined)
    with _errors_in("" if overrides.solvers else source.place):
        solvers = _solvers(workflow, source)
    _require_few_runs(workflow.seeds if isinstance(workflow.seeds, int) else len(workflow.seeds))

    instances = _instances(workflow, source, overrides)
    problems = Counter(instance.problem for instance in instances)
    treatments = {problem: _treatments(workflow, scenarios, problem) for problem in problems}
    with _errors_in("" if overrides.solvers else source.place):
        treated = [name for name in problems if treatments[name]]
        settings = {
            name: _settings(solvers, name, treated) if name in treated else [] for name in problems
        }
    seeds = _seeds_of(workflow)
    counts = {p: count * len(treatments[p]) * len(settings[p]) for p, count in problems.items()}
    _require_few_runs(len(seeds) * sum(counts.values()))
    _report_problems_without_runs(counts, treatments, scenarios)

    cases = (Case(i, treatment) for i in instances for treatment in treatments[i.problem])
    configurations = [
        Configuration(case, each, seeds) for case in cases for each in settings[case.problem.name]
    ]
    tables = [*(source.folder / name for name in workflow.best_known or ()), *overrides.best_known]
    return Design(
        name=source.name,
        workflow=workflow,
        instances=[instance for instance in instances if counts[instance.problem]],
        configurations=configurations,
        best_known=BestKnown.load(tables, instances, defined),
        has_own_best_known=bool(tables),
        published=source.folder / workflow.published if workflow.published else None,
    )


def defined_scenarios(workflow: Workflow) -> dict[str, Scenario]:
    defined: dict[str, Scenario] = {}
    for entry in workflow.scenarios:
        if isinstance(entry, ScenarioEntry):
            scenario = entry.scenario()
            if defined.setdefault(entry.name, scenario) != scenario:
                raise InputError(f'scenarios: two are named "{entry.name}". Rename one.')
    return defined


@contextmanager
def _errors_in(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def _instances(workflow: Workflow, source: WorkflowSource, overrides: Overrides) -> list[Instance]:
    if overrides.instances:
        return _instances_of(overrides.instances, workflow.reading, Path())
    with _errors_in(source.place):
        instances = _instances_of(workflow.instances or (), workflow.reading, source.folder)
        if not instances:
            raise InputError(
                f"names no instances. List them under instances, or give {option('instances')}."
            )
    return instances


def _solvers(workflow: Workflow, source: WorkflowSource) -> list[tuple[SolverEntry, str]]:
    own = {getattr(entry, "name", entry) for entry in source.workflow.solvers}
    return [
        (entry, locate_solver(entry.name, source.folder if entry.name in own else None))
        for entry in _solver_entries(workflow)
    ]


def _treatments(workflow: Workflow, scenarios: Sequence[Scenario], problem: str) -> list[Treatment]:
    return [
        Treatment(scenario, ranking, workflow.rounding)
        for scenario in scenarios
        if scenario.applies_to(PROBLEMS[problem].vague)
        for ranking in dict.fromkeys(workflow.rankings)
    ]


def _settings(
    solvers: Sequence[tuple[SolverEntry, str]], problem: str, problems: Sequence[str]
) -> list[Settings]:
    """List a problem's settings, skipping a solver that only other problems of the sweep have."""
    others = {name for other in problems for name in PROBLEMS[other].solvers}
    others -= PROBLEMS[problem].solvers.keys()
    meant = [(entry, solver) for entry, solver in solvers if entry.problem in (None, problem)]
    skipped = {solver: None for entry, solver in meant if solver in others and not entry.problem}
    if skipped:
        notify(f"{problem} has no solver {quoted(skipped)}, so its instances get no such runs.")
    return [
        settings.resolved(problem)
        for entry, solver in meant
        if solver not in skipped
        for settings in _settings_of(entry, solver)
    ]


def _require_few_runs(runs: int) -> None:
    if runs > MAX_RUNS:
        count = f"{runs:,}" if runs < _MAX_COUNT_SHOWN else "far more"
        raise InputError(
            f"the limit is {MAX_RUNS:,} runs in a sweep, and this one has {count}. Give fewer "
            f"seeds, or split it into several sweeps with one {option('out')}."
        )


def _report_problems_without_runs(
    counts: Mapping[str, int],
    treatments: Mapping[str, Sequence[Treatment]],
    scenarios: Sequence[Scenario],
) -> None:
    reasons = [
        f"no solver is listed for {problem}"
        if treatments[problem]
        else f"scenario {quoted(scenario.name for scenario in scenarios)} does not apply to "
        f"{problem}, whose {PROBLEMS[problem].vague} are what is vague"
        for problem, count in counts.items()
        if not count
    ]
    if len(reasons) == len(counts):
        raise InputError(f"there is nothing to run: {'; '.join(reasons)}. Choose another.")
    for reason in reasons:
        notify(f"some instances get no runs: {reason}.")


def _instances_of(
    entries: Sequence[str | Path | Recipe | Instance], options: ReadOptions, folder: Path
) -> list[Instance]:
    recipes = [entry for entry in entries if isinstance(entry, Recipe)]
    _require_few("generated instances", [recipe.model_extra or {} for recipe in recipes])
    files = [entry for entry in entries if isinstance(entry, str | Path)]
    return [
        *find_instances(files, options, folder),
        *(instance for recipe in recipes for instance in _generated(recipe)),
        *(entry for entry in entries if isinstance(entry, Instance)),
    ]


def _scenarios_of(workflow: Workflow, defined: Mapping[str, Scenario]) -> list[Scenario]:
    names = (entry if isinstance(entry, str) else entry.name for entry in workflow.scenarios)
    return [find_scenario(name, defined) for name in dict.fromkeys(names)]


def _solver_entries(workflow: Workflow) -> list[SolverEntry]:
    """Return the solvers in their long form, with the workflow's budget where they have none."""
    budget = {"time_limit": workflow.time_limit, "iterations": workflow.iterations}
    entries = [SolverEntry(name=e) if isinstance(e, str) else e for e in workflow.solvers]
    entries = [e if e.time_limit or e.iterations else e.model_copy(update=budget) for e in entries]
    _require_few("solver settings", [{**e.params, "": _budgets(e)} for e in entries])
    return entries


def _settings_of(entry: SolverEntry, solver: str) -> list[Settings]:
    return [
        Settings(solver, params, time_limit, iterations)
        for params in _combinations(entry.params)
        for time_limit, iterations in _budgets(entry)
    ]


def _seeds_of(workflow: Workflow) -> Sequence[int]:
    seeds = workflow.seeds
    return range(1, seeds + 1) if isinstance(seeds, int) else tuple(dict.fromkeys(seeds))


def _budgets(entry: SolverEntry) -> list[tuple[float | None, int | None]]:
    return list(product(entry.time_limit or [None], entry.iterations or [None]))


def _generated(recipe: Recipe) -> Iterator[Instance]:
    for options in _combinations(recipe.model_extra or {}):
        if name := recipe.name:
            for key, value in options.items():
                name = name.replace(f"{{{key}}}", str(value))
            options["name"] = name
        yield generate(recipe.generate, options)


def _axes(options: Mapping[str, Any]) -> list[Sequence[Any]]:
    return [value if isinstance(value, list | tuple) else [value] for value in options.values()]


def _combinations(options: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    return (dict(zip(options, values, strict=True)) for values in product(*_axes(options)))


def _require_few(what: str, grids: Sequence[Mapping[str, Any]]) -> None:
    if sum(math.prod(map(len, _axes(grid))) for grid in grids) > MAX_COMBINATIONS:
        raise InputError(
            f"the workflow's lists multiply to more than {MAX_COMBINATIONS:,} {what}, which is "
            "the limit. Shorten them, or split the workflow."
        )
