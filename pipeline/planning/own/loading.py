"""Imports a user's solver from the source that was hashed, whatever is on this machine's disk."""

import atexit
import importlib
import shutil
import sys
import tempfile
import traceback
from contextlib import redirect_stdout, suppress
from contextvars import ContextVar
from functools import reduce
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from pipeline.model.errors import InputError
from pipeline.model.wording import unknown
from pipeline.planning.own.source import OwnSolver, read_source, with_parents

_IMPORTING: ContextVar[bool] = ContextVar("importing a solver", default=False)


def importing_a_solver() -> bool:
    return _IMPORTING.get()


class _Loader(SourceFileLoader):
    """Skips Python's bytecode cache, which misses an edit made within the same second."""

    def __init__(self, name: str, file: Path, source: bytes) -> None:
        super().__init__(name, str(file))
        self._source = source

    def get_code(self, fullname: str) -> CodeType:
        return compile(self._source, self.path, "exec", dont_inherit=True)


class OwnModules:
    """An import finder for the files of one solver."""

    _active: "OwnModules | None" = None

    def __init__(self, solver: OwnSolver) -> None:
        self._solver = solver
        self._folder = _folder_holding(solver)
        self._main = solver.module or f"own_solver_{solver.digest}"
        self._paths = {_module_name(path): path for path in solver.sources}
        self._names = {name for module in self._paths for name in with_parents(module)}
        if solver.module is None:
            # Under its own name, a file called random.py would hide Python's.
            stem = _module_name(solver.path)
            if not stem.isidentifier() or stem in sys.stdlib_module_names or stem in sys.modules:
                self._names -= set(with_parents(stem))
            self._paths[self._main] = solver.path
            self._names.add(self._main)
        self._made: set[str] = set()
        self._put_aside: dict[str, ModuleType] = {}

    def activate(self) -> None:
        """Make these the modules that imports find, as another solver's may have the same names."""
        if (previous := OwnModules._active) is self:
            return
        if previous:
            sys.meta_path.remove(previous)
            made = previous._made & sys.modules.keys()
            previous._put_aside = {name: sys.modules.pop(name) for name in made}
        for name in self._names & self._paths.keys() & sys.modules.keys():
            file = getattr(sys.modules[name], "__file__", None)
            if file is None or Path(file).resolve() != (self._folder / self._paths[name]).resolve():
                del sys.modules[name]
        sys.modules.update(self._put_aside)
        sys.meta_path.insert(0, self)
        OwnModules._active = self

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        if name not in self._names:
            return None
        self._made.add(name)
        if (path := self._paths.get(name)) is None:
            folder = ModuleSpec(name, None, is_package=True)
            folder.submodule_search_locations = [str(self._folder.joinpath(*name.split(".")))]
            return folder
        file = self._folder / path
        loader = _Loader(name, file, self._solver.sources[path])
        return spec_from_file_location(name, file, loader=loader)

    def function(self) -> Any:
        solver = self._solver
        self.activate()
        importing = _IMPORTING.set(True)
        try:
            with redirect_stdout(sys.stderr):
                module = importlib.import_module(self._main)
        except (Exception, SystemExit) as error:
            raise InputError(
                f'solver "{solver}" cannot be imported: {self.described(error)}'
            ) from error
        finally:
            _IMPORTING.reset(importing)
        try:
            return reduce(getattr, solver.function.split("."), module)
        except AttributeError:
            defined = [
                name
                for name, value in vars(module).items()
                if callable(value) and getattr(value, "__module__", None) == module.__name__
            ]
            fault = unknown("function", solver.function, defined)
            raise InputError(f'solver "{solver}": {solver.path}: {fault}') from None

    def described(self, error: BaseException) -> str:
        """Describe an exception, with the last line of the user's code that it passed through."""
        paths = {str(self._folder / path): path for path in self._solver.sources}
        frames = traceback.extract_tb(error.__traceback__)
        places = [
            f"{paths[at.filename]}, line {at.lineno}: " for at in frames if at.filename in paths
        ]
        return f"{places[-1] if places else ''}{type(error).__name__}: {error}"


def _module_name(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _folder_holding(solver: OwnSolver) -> Path:
    """Return the user's own folder if it is here, as data may lie there too, or else a copy."""
    for folder in (Path(place).absolute() for place in [solver.root, *sys.path]):
        with suppress(OSError):
            if all(read_source(folder / path) == text for path, text in solver.sources.items()):
                return folder
    folder = Path(tempfile.mkdtemp(prefix="seaside-solver-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for path, text in solver.sources.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(text)
    return folder
