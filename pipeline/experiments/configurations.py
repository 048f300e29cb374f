"""Runs that differ only in their seed, and which of them a results folder still lacks."""

from collections import ChainMap
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pipeline.experiments.identity import configuration_id, run_id
from pipeline.model.hashing import json_cell
from pipeline.model.instance import Instance
from pipeline.planning.fingerprint import code_columns
from pipeline.planning.registry import find_solver
from pipeline.planning.run import Case
from pipeline.planning.settings import Settings
from pipeline.results.keys import Keys, among, keys_from
from pipeline.results.schema import treatment_columns

# Runs that agree in these should take about equally long.
KIND_COLUMNS = ("problem", "solver", "params", "time_limit", "iteration_limit")

_SEEDS_AT_ONCE = 50_000  # Hashing more at a time is faster, but takes more memory.


class Configuration(NamedTuple):
    case: Case
    settings: Settings
    seeds: Sequence[int] = (1,)


class PendingRuns(NamedTuple):
    """A configuration with only the seeds that are still to do, and with its budget filled in."""

    case: Case
    settings: Settings
    seeds: Any  # A sequence or an array.
    configuration_id: str
    columns: Mapping[str, Any]  # Those that all its runs share.

    @property
    def kind(self) -> Hashable:
        return tuple(self.columns[name] for name in KIND_COLUMNS)


class RunInventory:
    """The ``keys`` of all runs of some configurations, and the runs that are not ``done``."""

    def __init__(self, configurations: Sequence[Configuration], done: Keys) -> None:
        self.keys = np.empty(sum(len(each.seeds) for each in configurations), np.uint64)
        self.instances: dict[tuple[str, str], Instance] = {}
        of_instance = cache_by_identity(self._instance_columns)
        of_treatment = cache_by_identity(treatment_columns)
        of_settings = cache_by_identity(_solver_columns)
        pending: dict[str, PendingRuns] = {}
        filled = 0
        for case, given, seeds in configurations:
            settings, solver = of_settings(given, case.problem.name)
            columns = ChainMap(solver, of_treatment(case.treatment), of_instance(case.instance))
            identity = configuration_id(columns)
            keys = self.keys[filled : filled + len(seeds)]
            filled += len(keys)
            for start in range(0, len(keys), _SEEDS_AT_ONCE):
                some = slice(start, start + _SEEDS_AT_ONCE)
                keys[some] = keys_from(run_id(identity, seed) for seed in seeds[some])
            missing = ~among(keys, done)
            if not missing.any():
                continue
            to_do = seeds if missing.all() else np.asarray(seeds)[missing]
            # Two may be one: an instance named twice, or a parameter set to its default.
            if earlier := pending.get(identity):
                pending[identity] = earlier._replace(seeds=np.union1d(earlier.seeds, to_do))
            else:
                pending[identity] = PendingRuns(case, settings, to_do, identity, columns)
        self.pending = list(pending.values())

    @property
    def total(self) -> int:
        return len(np.unique(self.keys))

    @property
    def to_do(self) -> int:
        return sum(len(pending.seeds) for pending in self.pending)

    def _instance_columns(self, instance: Instance) -> dict[str, Any]:
        content = instance.content_hash()
        self.instances[content, instance.name] = instance
        return {"problem": instance.problem, "instance": instance.name, "instance_hash": content}


def cache_by_identity(function: Callable[..., Any]) -> Callable[..., Any]:
    """Cache as ``functools.cache`` does, for arguments that are slow or impossible to hash."""
    results: dict[Hashable, tuple[Any, Any]] = {}

    def cached(*arguments: Any) -> Any:
        key = tuple(map(id, arguments))
        if key not in results:  # The arguments are kept, so that no other object gets their id.
            results[key] = function(*arguments), arguments
        return results[key][0]

    return cached


def _solver_columns(given: Settings, problem: str) -> tuple[Settings, dict[str, Any]]:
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
