"""Follows import statements through source files, without running any of them."""

import ast
import hashlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path, PurePosixPath

# The text of Python files, by their path below the folder that they are imported from.
Sources = dict[str, bytes]

OUR_PACKAGES = ("pipeline", "kernels")


def read_source(file: Path) -> bytes:
    """The same bytes whichever line ending the file was checked out with."""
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
    """All that importing a module runs: ``a.b`` gives ``a`` and ``a.b``."""
    parts = module.split(".")
    return [".".join(parts[: count + 1]) for count in range(len(parts))]


def reachable_sources(root: Path, modules: Iterable[str], follow: Callable[[str], bool]) -> Sources:
    """The files under ``root`` that the modules import, even inside functions, and so on."""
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
    """Every name that may be a module. ``from a import b`` gives ``a.b``."""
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
    """Like ``ast.walk``, but it skips expressions, which are most of a tree."""
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, field, ()):
            yield child
            yield from _statements(child)
