"""Finds a solver by name, and imports it only when it is needed."""

import importlib
from functools import cache
from pathlib import Path

from pipeline.model.errors import InputError
from pipeline.model.wording import unknown
from pipeline.planning.own.source import OwnSolver, own_solver
from pipeline.problems import PROBLEMS
from pipeline.toolkit.solving.contract import Solver

# Each is a module or package of that name under pipeline/problems/<problem>/solvers/.
BUILT_IN = tuple(dict.fromkeys(name for problem in PROBLEMS.values() for name in problem.solvers))

ENTRY_POINTS = "seaside_pipeline.solvers"


def locate_solver(name: str, base: Path | None = None) -> str:
    """Check a solver's name. Keep what is returned: a user's own solver travels inside it.

    A user's file or module is looked for in ``base``, and then in the working folder.
    """
    if isinstance(name, OwnSolver) or name in BUILT_IN:
        return name
    if ":" in name or name.endswith(".py"):
        return own_solver(name, name, base)
    from importlib.metadata import entry_points

    installed = entry_points(group=ENTRY_POINTS)
    targets = sorted(
        {f"{point.module}:{point.attr or ''}" for point in installed.select(name=name)}
    )
    if len(targets) > 1:
        raise InputError(f'two packages offer a solver "{name}". Choose {" or ".join(targets)}.')
    if not targets:
        raise InputError(unknown("solver", name, [*BUILT_IN, *sorted(installed.names)]))
    return own_solver(name, targets[0], None)


def _built_in_module(name: str, problem: str) -> str:
    return f"pipeline.problems.{problem}.solvers.{name.replace('-', '_')}"


def find_solver(name: str, problem: str) -> Solver:
    name = locate_solver(name)
    return _loaded(name, problem, _version(name))


def ready_solver(name: str, problem: str) -> Solver:
    """Return the solver, compiled. The first call in a process may take a while."""
    name = locate_solver(name)
    return _warmed_up(name, problem, _version(name))


def _version(name: str) -> str:
    """Tell one edit of a user's file from the next, which a notebook loads under one name."""
    return f"{name.root}:{name.digest}" if isinstance(name, OwnSolver) else ""


@cache
def _loaded(name: str, problem: str, version: str) -> Solver:
    if isinstance(name, OwnSolver):
        from pipeline.planning.own.calling import as_solver

        return as_solver(name, PROBLEMS[problem])
    if name not in PROBLEMS[problem].solvers:
        raise InputError(f'there is no solver "{name}" for {problem}. Choose another.')
    return importlib.import_module(_built_in_module(name, problem)).SOLVER


@cache
def _warmed_up(name: str, problem: str, version: str) -> Solver:
    solver = _loaded(name, problem, version)
    solver.warm_up()
    return solver
