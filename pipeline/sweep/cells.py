"""Runs that differ only in their seed, and which of them a results folder still lacks."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pipeline.model.instance import Instance
from pipeline.results.keys import Keys, among, keys_from
from pipeline.results.treatments import json_cell, treatment_columns
from pipeline.runs.fingerprint import code_columns
from pipeline.runs.registry import find_solver
from pipeline.runs.run import Case
from pipeline.runs.settings import Settings
from pipeline.sweep.identity import cell_id, run_id

Columns = dict[str, Any]
Part = TypeVar("Part")

# Runs that agree in these should take about equally long.
KIND_COLUMNS = ("problem", "solver", "params", "time_limit", "iteration_limit")

_SEEDS_AT_ONCE = 50_000


class Configuration(NamedTuple):
    case: Case
    settings: Settings
    seeds: Sequence[int] = (1,)


@dataclass(frozen=True, slots=True)
class Pending:
    """A cell with only the seeds that are still to do, and with its budget filled in."""

    cell: Configuration
    cell_id: str
    parts: tuple[Columns, ...]

    @property
    def columns(self) -> Columns:
        return _merged(self.parts)

    @property
    def kind(self) -> Hashable:
        columns = self.columns
        return tuple(columns[name] for name in KIND_COLUMNS)


class Roster:
    """The runs of some cells, set against the sorted keys of those that are ``done``."""

    def __init__(self, cells: Sequence[Configuration], done: Keys) -> None:
        self.keys = np.empty(sum(len(cell.seeds) for cell in cells), np.uint64)
        self.pending: list[Pending] = []
        self.instances: dict[str, Instance] = {}
        self._remembered: dict[Hashable, Any] = {}
        self._cells = cells  # Keeps alive the objects whose id() is remembered.
        filled = 0
        for cell in cells:
            settings, parts = self._describe(cell)
            identity = cell_id(_merged(parts))
            keys = self.keys[filled : filled + len(cell.seeds)]
            filled += len(keys)
            for start in range(0, len(keys), _SEEDS_AT_ONCE):
                some = slice(start, start + _SEEDS_AT_ONCE)
                keys[some] = keys_from(run_id(identity, seed) for seed in cell.seeds[some])
            missing = ~among(keys, done)
            if missing.any():
                seeds: Any = cell.seeds if missing.all() else np.asarray(cell.seeds)[missing]
                self.pending.append(
                    Pending(Configuration(cell.case, settings, seeds), identity, parts)
                )
        self.pending = _without_repeats(self.pending)

    @property
    def total(self) -> int:
        return len(np.unique(self.keys))

    @property
    def to_do(self) -> int:
        return sum(len(pending.cell.seeds) for pending in self.pending)

    def _describe(self, cell: Configuration) -> tuple[Settings, tuple[Columns, ...]]:
        problem = cell.case.problem.name
        instance = self._once(cell.case.instance, self._instance_columns)
        treatment = self._once(cell.case.treatment, treatment_columns)
        settings, solver = self._once(cell.settings, lambda s: _solver_columns(s, problem), problem)
        return settings, (instance, treatment, solver)

    def _once(self, part: Part, describe: Callable[[Part], Any], problem: str = "") -> Any:
        key = id(part), problem
        if key not in self._remembered:
            self._remembered[key] = describe(part)
        return self._remembered[key]

    def _instance_columns(self, instance: Instance) -> Columns:
        content = instance.content_hash()
        self.instances[f"{content} {instance.name}"] = instance
        return {"problem": instance.problem, "instance": instance.name, "instance_hash": content}


def _solver_columns(given: Settings, problem: str) -> tuple[Settings, Columns]:
    settings = given.resolved(problem)
    params, defaults = settings.all_params(problem), _defaults(settings, problem)
    changed = {key: value for key, value in params.items() if json_cell(value) != defaults.get(key)}
    return settings, {
        "solver": str(settings.solver),
        "params": json_cell(changed),
        "all_params": json_cell(params),
        "time_limit": settings.time_limit,
        "iteration_limit": settings.iterations,
        **code_columns(settings.solver, problem),
    }


def _defaults(settings: Settings, problem: str) -> dict[str, str]:
    model = find_solver(settings.solver, problem).params
    return {key: json_cell(value) for key, value in model.model_construct()} if model else {}


def _without_repeats(all_pending: list[Pending]) -> list[Pending]:
    """Two cells may be one: an instance named twice, or a parameter set to its default."""
    distinct: dict[str, Pending] = {}
    for pending in all_pending:
        if earlier := distinct.get(pending.cell_id):
            seeds: Any = np.union1d(earlier.cell.seeds, pending.cell.seeds)
            pending = replace(earlier, cell=earlier.cell._replace(seeds=seeds))
        distinct[pending.cell_id] = pending
    return list(distinct.values())


def _merged(parts: tuple[Columns, ...]) -> Columns:
    return {name: value for part in parts for name, value in part.items()}
