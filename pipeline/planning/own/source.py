"""Finds the source of a user's solver, without running it."""

import ast
import hashlib
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path, PurePosixPath

from pipeline.model.errors import InputError

_FORMS = "Write FILE.py:FUNCTION or MODULE:FUNCTION."

# The text of Python files, by their path below the folder that they are imported from.
Sources = dict[str, bytes]
OUR_PACKAGES = ("pipeline", "kernels")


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
    """Find ``file.py:function`` or ``module:function``, looking in ``base`` first."""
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
    """Read the file and the user's files that it imports, but no libraries installed beside it."""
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


def read_source(file: Path) -> bytes:
    """Read a file as the same bytes, whichever line ending it was checked out with."""
    return file.read_bytes().replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def hash_sources(sources: Sources) -> str:
    digest = hashlib.sha256()
    for path, source in sorted(sources.items()):
        digest.update(f"{path}\0{len(source)}\0".encode() + source)
    return digest.hexdigest()[:16]


def module_file(root: Path, module: str) -> str | None:
    stem = module.replace(".", "/")
    paths = (f"{stem}/__init__.py", f"{stem}.py")
    return next((path for path in paths if (root / path).is_file()), None)


def with_parents(module: str) -> list[str]:
    """Name all that importing a module runs: ``a.b`` gives ``a`` and ``a.b``."""
    parts = module.split(".")
    return [".".join(parts[: count + 1]) for count in range(len(parts))]


def reachable_sources(root: Path, modules: Iterable[str], follow: Callable[[str], bool]) -> Sources:
    """Read the files under ``root`` that the modules import, even in functions, and so on."""
    sources: Sources = {}
    seen: set[str] = set()
    waiting = list(modules)
    while waiting:
        for module in with_parents(waiting.pop()):
            if module in seen or not follow(module):
                continue
            seen.add(module)
            if path := module_file(root, module):
                sources[path] = read_source(root / path)
                waiting.extend(imported_by(path, sources[path]))
    return sources


def imported_by(path: str, source: bytes) -> Iterator[str]:
    """Yield every imported name that may be a module. ``from a import b`` gives ``a.b``."""
    package = PurePosixPath(path).parent.parts
    if b"\0" in source:
        raise SyntaxError("it is not UTF-8 text. Save it as UTF-8", (path, 0, 0, ""))
    for node in _statements(ast.parse(source, path)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) + 1 - node.level] if node.level else ()
            origin = [*above, *filter(None, [node.module])]
            yield from (".".join([*origin, alias.name]) for alias in node.names)


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Walk a tree's statements, and skip its expressions, which are most of it."""
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, field, ()):
            yield child
            yield from _statements(child)
