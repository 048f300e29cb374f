"""Finds a solver by name, and imports it only when it is needed."""

import importlib
from functools import cache
from pathlib import Path

from pipeline.errors import InputError, unknown
from pipeline.solvers.contract import Solver

DEFAULT_SOLVER = "vns"

# Each is a module or package of that name under pipeline/solvers/<problem>/.
BUILT_IN = ("vns", "vns-paper", "vns-robust", "greedy", "milp", "cpsat")


def locate_solver(name: str, base: Path | None = None) -> str:
    """The name, checked. Keep what is returned: a user's own solver travels inside it."""
    if name not in BUILT_IN:
        raise InputError(unknown("solver", name, BUILT_IN))
    return name


def built_in_module(name: str, problem: str) -> str:
    return f"pipeline.solvers.{problem}.{name.replace('-', '_')}"


@cache
def find_solver(name: str, problem: str) -> Solver:
    return importlib.import_module(built_in_module(locate_solver(name), problem)).SOLVER


@cache
def ready_solver(name: str, problem: str) -> Solver:
    """The solver, compiled. The first call in a process may take a while."""
    solver = find_solver(name, problem)
    solver.warm_up()
    return solver
