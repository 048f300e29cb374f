"""From what a user names (a file, a folder, a glob or a set) to instances."""

import glob
import os
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path

from pipeline.catalogue.sets import InstanceSet, instance_sets, natural_order
from pipeline.files.instances import read_instance
from pipeline.model.errors import InputError, NotAnInstance, notify
from pipeline.model.instance import Instance
from pipeline.model.options import command
from pipeline.model.wording import unknown
from pipeline.toolkit.documents.read_options import ReadOptions

_MOST_SKIPPED_SHOWN = 8


def find_instances(
    specs: Iterable[str | Path], options: ReadOptions | None = None, base: Path = Path()
) -> list[Instance]:
    """Read all that the specs name, in order and each once. One error lists every bad file.

    Relative paths start at ``base``. A path that exists wins over a set of the same name.
    """
    found: dict[Path, Instance] = {}
    faults: list[str] = []
    for spec in specs:
        try:
            found.update(_read(str(spec), options, base, faults))
        except InputError as error:
            faults.append(str(error))
    faults = list(dict.fromkeys(faults))
    if len(faults) > 1:
        raise InputError("\n  ".join([f"{len(faults)} inputs cannot be read:", *faults]))
    if faults:
        raise InputError(faults[0])
    return list(found.values())


def find_instance(
    spec: str | Path, options: ReadOptions | None = None, base: Path = Path()
) -> Instance:
    """Read the one instance that a spec names, such as ``week.xlsx`` or ``kim-park/k13``."""
    instances = find_instances([spec], options, base)
    if len(instances) > 1:
        names = ", ".join(instance.name for instance in instances[:3])
        raise InputError(
            f"{spec}: holds {len(instances)} instances ({names}{', …' * (len(instances) > 3)}). "
            f"Name one of them, or run them all with {command('sweep', instances=str(spec))}"
        )
    return instances[0]


def _read(
    spec: str, options: ReadOptions | None, base: Path, faults: list[str]
) -> Iterator[tuple[Path, Instance]]:
    """Read a spec's files, adding to ``faults`` those that are broken."""
    files = _paths(spec, base)
    named_outright = files == [_located(spec, base)]
    skipped = []
    for path in files:
        try:
            if named_outright or path.is_file():
                yield path.resolve(), read_instance(path, options)
            else:
                skipped.append(path.name + "/" * path.is_dir())
        except InputError as error:
            if isinstance(error, NotAnInstance) and not named_outright:
                skipped.append(path.name)
            else:
                faults.append(str(error))
        except OSError as error:
            faults.append(f"{path}: cannot be read ({error.strerror}).")
    shown = ", ".join(skipped[:_MOST_SKIPPED_SHOWN])
    if len(skipped) > _MOST_SKIPPED_SHOWN:
        shown += f" and {len(skipped) - _MOST_SKIPPED_SHOWN} more"
    if len(skipped) == len(files):
        raise InputError(
            f"{spec}: holds no instance file{f', only {shown}' if shown else ''}. "
            f"To look in subfolders too, give a glob such as '{spec.rstrip('/*')}/**'."
        )
    if skipped:
        notify(f"{spec}: skipped what is not an instance: {shown}")


def _located(spec: str, base: Path) -> Path:
    return base / os.path.expanduser(spec)  # noqa: PTH111 (pathlib raises on an unknown ~user)


def _paths(spec: str, base: Path) -> list[Path]:
    if not spec.strip():
        raise InputError("an instance's name is empty. Give a file, a folder, a glob or a set.")
    path = _located(spec, base)
    try:
        if path.is_dir():
            return _expanded(path, "*")
        if path.exists():
            return [path]
        if matches := _expanded(base, str(_located(spec, Path()))):
            return matches
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    sets = instance_sets()
    name, _, pattern = spec.partition("/")
    if name in sets:
        return _members(sets[name], pattern or "*")
    if glob.has_magic(spec):
        raise InputError(f"{path}: no file matches this pattern.")
    if Path(spec).suffix or Path(spec).is_absolute() or (base / name).is_dir():
        raise InputError(f"{path}: no such file or folder.")
    raise InputError(f"{path}: no such file or folder, and {unknown('instance set', name, sets)}")


def _expanded(folder: Path, pattern: str) -> list[Path]:
    """Expand a pattern as a shell does, without hidden files. ``folder`` is no pattern."""
    names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
    return sorted((folder / name for name in names), key=natural_order)


def _members(chosen: InstanceSet, pattern: str) -> list[Path]:
    members = chosen.members()
    if not members:
        raise InputError(
            f'the instance set "{chosen.name}" is not installed. Run: pipeline instances fetch'
        )
    matches = [
        path
        for stem, path in members.items()
        if fnmatchcase(stem, pattern) or fnmatchcase(path.name, pattern)
    ]
    if not matches:
        raise InputError(
            f"{chosen.name}: {unknown('instance', pattern, members)} "
            f"To see them all, run: pipeline instances list {chosen.name}"
        )
    return matches
