"""Hashes of source code: the same on any machine, and for any line ending."""

import re
from functools import cache
from pathlib import Path

from pipeline.problems import PROBLEMS
from pipeline.solvers.imports import (
    OUR_PACKAGES,
    Sources,
    hash_sources,
    imported_by,
    reachable_sources,
    read_source,
)
from pipeline.solvers.own.source import OwnSolver
from pipeline.solvers.registry import BUILT_IN, built_in_module, locate_solver

_ROOT = Path(__file__).parents[2]
_NEVER_ON_WORKERS = ("pipeline/analysis/", "pipeline/cli/")

# These find, cache or complain about a solver, and have no say in what it returns.
_BYSTANDERS = (
    "kernels.cache",
    "pipeline.errors",
    "pipeline.solvers.imports",
    "pipeline.solvers.own.loading",
    "pipeline.solvers.own.source",
    "pipeline.solvers.registry",
)
# These only gather names. What is taken from them is hashed where it is defined.
_INDEXES = ("pipeline", "pipeline.api", "pipeline.problems")
# With one of these imports, a user's code can run any of our solvers by name.
_RUNS_BY_NAME = re.compile(
    r"pipeline\.(api(\.(solve|\*))?|solvers\.(registry|replan|run)(\.[a-z_*]+)?)"
)


def solver_code_hash(solver: str, problem: str) -> str:
    """Covers the solver, all of ours that it imports, the ranking and the problem's checker."""
    solver = locate_solver(solver)
    if isinstance(solver, OwnSolver):
        return _own_hash(solver, problem, solver.digest)
    return _built_in_hash(built_in_module(solver, problem), problem)


@cache
def package_hash() -> str:
    """Covers all code that workers run, as it was when this process first asked."""
    return package_hash_on_disk()


def package_hash_on_disk() -> str:
    files = (file for package in OUR_PACKAGES for file in (_ROOT / package).rglob("*.py"))
    paths = {file.relative_to(_ROOT).as_posix(): file for file in files}
    return hash_sources(
        {
            path: read_source(file)
            for path, file in paths.items()
            if not path.startswith(_NEVER_ON_WORKERS) and "/." not in path
        }
    )


@cache
def _built_in_hash(module: str, problem: str) -> str:
    return hash_sources(_our_sources([module], problem))


@cache
def _own_hash(solver: OwnSolver, problem: str, digest: str) -> str:
    modules = [name for file in solver.sources.items() for name in imported_by(*file)]
    if any(map(_RUNS_BY_NAME.fullmatch, modules)):
        modules += [built_in_module(name, problem) for name in BUILT_IN]
        modules.append("pipeline.solvers.replan")
    ours = _our_sources(["pipeline.solvers.own.calling", *modules], problem)
    return hash_sources({**ours, "": digest.encode()})


def _our_sources(modules: list[str], problem: str) -> Sources:
    other_problems = [f"pipeline.problems.{name}" for name in PROBLEMS if name != problem]
    left_out = tuple(f"{module}." for module in (*_BYSTANDERS, *other_problems))

    def follow(module: str) -> bool:
        ours = module.partition(".")[0] in OUR_PACKAGES and module not in _INDEXES
        return ours and not f"{module}.".startswith(left_out)

    always = ["pipeline.solvers.run", f"pipeline.problems.{problem}"]
    return reachable_sources(_ROOT, [*always, *modules], follow)
