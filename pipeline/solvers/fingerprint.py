"""Hashes of source code: the same on any machine, and for any line ending."""

import hashlib
from functools import cache
from pathlib import Path

from pipeline.problems import PROBLEMS
from pipeline.solvers.imports import Sources, reachable_sources, read_source
from pipeline.solvers.registry import built_in_module, locate_solver

_ROOT = Path(__file__).parents[2]
_PACKAGES = ("pipeline", "kernels")
_NEVER_ON_WORKERS = ("pipeline/analysis/", "pipeline/cli/")

# These find, cache or complain about a solver, and have no say in what it returns.
_BYSTANDERS = (
    "kernels.cache",
    "pipeline.errors",
    "pipeline.solvers.registry",
)


def solver_code_hash(solver: str, problem: str) -> str:
    """Covers the solver, all of ours that it imports, the ranking and the problem's checker."""
    return _built_in_hash(built_in_module(locate_solver(solver), problem), problem)


@cache
def package_hash() -> str:
    """Covers all code that workers run, as it was when this process first asked."""
    return package_hash_on_disk()


def package_hash_on_disk() -> str:
    files = (file for package in _PACKAGES for file in (_ROOT / package).rglob("*.py"))
    paths = {file.relative_to(_ROOT).as_posix(): file for file in files}
    return _hash(
        {
            path: read_source(file)
            for path, file in paths.items()
            if not path.startswith(_NEVER_ON_WORKERS) and "/." not in path
        }
    )


@cache
def _built_in_hash(module: str, problem: str) -> str:
    return _hash(_our_sources([module], problem))


def _our_sources(modules: list[str], problem: str) -> Sources:
    other_problems = [f"pipeline.problems.{name}" for name in PROBLEMS if name != problem]
    left_out = tuple(f"{module}." for module in (*_BYSTANDERS, *other_problems))

    def follow(module: str) -> bool:
        # The top of the package holds the version, and offers everything else for import.
        ours = module.partition(".")[0] in _PACKAGES and module != "pipeline"
        return ours and not f"{module}.".startswith(left_out)

    return reachable_sources(_ROOT, ["pipeline.solvers.run", *modules], follow)


def _hash(sources: Sources) -> str:
    digest = hashlib.sha256()
    for path, source in sorted(sources.items()):
        digest.update(f"{path}\0{len(source)}\0".encode() + source)
    return digest.hexdigest()[:16]
