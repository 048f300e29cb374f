"""Which code made a run: the solver's revision, and a hash of our source."""

import re
from functools import cache
from pathlib import Path

from pipeline.model.hashing import digest
from pipeline.planning.own.source import (
    OUR_PACKAGES,
    OwnSolver,
    hash_sources,
    imported_by,
    read_source,
)
from pipeline.planning.registry import locate_solver
from pipeline.problems import PROBLEMS

_ROOT = Path(__file__).parents[2]
_NEVER_ON_WORKERS = (
    "pipeline/analysis/",
    "pipeline/cli/",
    "pipeline/toolkit/drawing/",
)

_PUBLIC_IMPORT = re.compile(r"pipeline(\.(__version__|api(\.[\w*]+)?))?")
# With one of these imports, a user's code can run any of our solvers by name.
_RUNS_BY_NAME = re.compile(r"pipeline\.api(\.(solve|\*))?")


def code_columns(solver: str, problem: str) -> dict[str, str]:
    """Return a run's ``revision``, part of its identity, and the ``code_hash`` of what ran."""
    solver = locate_solver(solver)
    if isinstance(solver, OwnSolver):
        own = _own_hash(solver, problem, solver.digest)
        return {"revision": own, "code_hash": own}
    return {"revision": str(PROBLEMS[problem].solvers[solver]), "code_hash": package_hash()}


@cache
def package_hash() -> str:
    """Hash all code that workers run, as it was when this process first asked."""
    return package_hash_on_disk()


def package_hash_on_disk() -> str:
    """Hash that code as it is now, alike on any machine and for any line ending."""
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
def _own_hash(solver: OwnSolver, problem: str, source_hash: str) -> str:
    """Hash the user's source, and the revisions of what it can use of ours."""
    imported = (name for file in solver.sources.items() for name in imported_by(*file))
    ours = [name for name in imported if name.partition(".")[0] in OUR_PACKAGES]
    parts: list[object] = [source_hash, PROBLEMS[problem].revision]
    if any(map(_RUNS_BY_NAME.fullmatch, ours)):
        parts.append({name: n for name, n in PROBLEMS[problem].solvers.items() if n > 1})
    if not all(map(_PUBLIC_IMPORT.fullmatch, ours)):
        parts.append(package_hash())  # Our private modules have no revisions.
    return digest(parts)
