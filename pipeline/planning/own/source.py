"""Finds the source of a user's solver, without running it."""

import sys
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path

from pipeline.model.errors import InputError
from pipeline.planning.own.imports import (
    OUR_PACKAGES,
    Sources,
    hash_sources,
    imported_by,
    module_file,
    reachable_sources,
    read_source,
)

_FORMS = "Write FILE.py:FUNCTION or MODULE:FUNCTION."


class OwnSolver(str):
    """A solver's name that carries its source, so that pickling it takes both to a worker."""

    root: str  # The folder that the sources were read from.
    path: str  # The source that holds the function.
    module: str | None  # None for a file that was named by its path.
    function: str
    sources: Sources

    @cached_property
    def digest(self) -> str:
        return hash_sources({**self.sources, "": f"{self.path}:{self.function}".encode()})


def own_solver(name: str, target: str, base: Path | None) -> OwnSolver:
    """``target`` is ``file.py:function`` or ``module:function``; ``base`` is searched first."""
    place, _, function = (part.strip() for part in target.rpartition(":"))
    if not place or not _is_dotted_name(function):
        raise InputError(f'solver "{name}" names no function. {_FORMS}')
    folders = list(dict.fromkeys([(base or Path()).absolute(), Path.cwd()]))
    solver = OwnSolver(name)
    solver.function = function
    try:
        if place.endswith(".py"):
            solver.module = None
            root, solver.path = _file(name, Path(place).expanduser(), folders)
        else:
            solver.module = place
            root, solver.path = _module(name, place, folders if name == target else [])
        solver.root, solver.sources = str(root), _sources(root, solver.path, solver.module)
    except SyntaxError as error:
        line = f", line {error.lineno}" if error.lineno else ""
        raise InputError(f'solver "{name}": {error.filename}{line}: {error.msg}.') from None
    except OSError as error:
        raise InputError(f'solver "{name}": {error.filename}: {error.strerror}.') from None
    return solver


def _file(name: str, file: Path, folders: list[Path]) -> tuple[Path, str]:
    places = list(dict.fromkeys(folder / file for folder in folders))
    for place in places:
        if place.is_file():
            return place.parent, place.name
    raise InputError(f'solver "{name}": there is no file {" or ".join(map(str, places))}.')


def _module(name: str, module: str, folders: list[Path]) -> tuple[Path, str]:
    if not _is_dotted_name(module):
        raise InputError(f'solver "{name}": "{module}" is no module or .py file. {_FORMS}')
    if module == "__main__":
        raise InputError(
            f'solver "{name}": workers cannot import a running script or notebook. '
            "Save the function in a file of its own, and name it as FILE.py:FUNCTION."
        )
    top = module.partition(".")[0]
    if top in OUR_PACKAGES or top in sys.stdlib_module_names:
        raise InputError(
            f'solver "{name}": the name "{top}" is taken by Python or by this package. '
            "Name your solver as FILE.py:FUNCTION."
        )
    for root in [*folders, *_installed_in(top)]:
        if path := module_file(root, module):
            return root, path
    places = "".join(f"in {folder}, " for folder in folders)
    raise InputError(
        f'solver "{name}": there is no Python source of a module "{module}" {places}'
        f"{'or ' if places else ''}among the installed packages."
    )


def _installed_in(top: str) -> list[Path]:
    try:
        spec = find_spec(top)
    except (ImportError, ValueError):
        spec = None
    if spec is None:
        return []
    return [Path(place).parent for place in spec.submodule_search_locations or [spec.origin or ""]]


def _sources(root: Path, path: str, module: str | None) -> Sources:
    """The file and the user's files that it imports; not the libraries installed beside it."""
    among_libraries = root.name in ("site-packages", "dist-packages")

    def follow(imported: str) -> bool:
        top = imported.partition(".")[0]
        if among_libraries:
            return top == (module or "").partition(".")[0]
        return top not in OUR_PACKAGES and top not in sys.stdlib_module_names

    source = read_source(root / path)
    modules = [*filter(None, [module]), *imported_by(path, source)]
    return {path: source, **reachable_sources(root, modules, follow)}


def _is_dotted_name(text: str) -> bool:
    return all(part.isidentifier() for part in text.split("."))
