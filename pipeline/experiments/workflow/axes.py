"""The axes of a sweep, each spelt out from a workflow's entries."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from pipeline.catalogue.find import find_instances
from pipeline.catalogue.generators import generate
from pipeline.experiments.workflow.model import Recipe, ScenarioEntry, SolverEntry, Workflow
from pipeline.model.errors import InputError
from pipeline.model.fuzzy.scenarios import Scenario, find_scenario
from pipeline.model.instance import Instance
from pipeline.planning.settings import Settings
from pipeline.toolkit.documents.read_options import ReadOptions

MAX_COMBINATIONS = 100_000


def instances_of(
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


def defined_scenarios(workflow: Workflow) -> dict[str, Scenario]:
    defined: dict[str, Scenario] = {}
    for entry in workflow.scenarios:
        if isinstance(entry, ScenarioEntry):
            scenario = entry.scenario()
            if defined.setdefault(entry.name, scenario) != scenario:
                raise InputError(f'scenarios: two are named "{entry.name}". Rename one.')
    return defined


def scenarios_of(workflow: Workflow, defined: Mapping[str, Scenario]) -> list[Scenario]:
    names = (entry if isinstance(entry, str) else entry.name for entry in workflow.scenarios)
    return [find_scenario(name, defined) for name in dict.fromkeys(names)]


def solver_entries(workflow: Workflow) -> list[SolverEntry]:
    """In their long form, and with the workflow's budget where they have none."""
    budget = {"time_limit": workflow.time_limit, "iterations": workflow.iterations}
    entries = [SolverEntry(name=e) if isinstance(e, str) else e for e in workflow.solvers]
    entries = [e if e.time_limit or e.iterations else e.model_copy(update=budget) for e in entries]
    _require_few("solver settings", [{**e.params, "": _budgets(e)} for e in entries])
    return entries


def settings_of(entry: SolverEntry, solver: str) -> list[Settings]:
    return [
        Settings(solver, params, time_limit, iterations)
        for params in _combinations(entry.params)
        for time_limit, iterations in _budgets(entry)
    ]


def seeds_of(workflow: Workflow) -> Sequence[int]:
    seeds = workflow.seeds
    return range(1, seeds + 1) if isinstance(seeds, int) else tuple(dict.fromkeys(seeds))


def _budgets(entry: SolverEntry) -> list[tuple[float | None, int | None]]:
    return list(product(entry.time_limit or [None], entry.iterations or [None]))


def _generated(recipe: Recipe) -> Iterator[Instance]:
    for options in _combinations(recipe.model_extra or {}):
        if name := recipe.name:
            for option, value in options.items():
                name = name.replace(f"{{{option}}}", str(value))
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
