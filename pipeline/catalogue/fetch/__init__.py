"""Installs the published sets in the user's cache. A source that fails does not stop the others."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from pipeline.catalogue.fetch.archive import ArchiveSource
from pipeline.catalogue.fetch.folder import FolderSource
from pipeline.catalogue.fetch.local_copy import LocalCopy
from pipeline.catalogue.sets import archives, instance_sets, published_folders
from pipeline.model.errors import InputError, PipelineError
from pipeline.model.wording import listed, unknown

SetSource = ArchiveSource | FolderSource


def sources(names: Collection[str] = ()) -> list[SetSource]:
    """Those that hold the named sets, or all."""
    every: list[SetSource] = [*map(ArchiveSource, archives())]
    every += map(FolderSource, published_folders())
    known = [name for source in every for name in source.members]
    for name in names:
        if name not in known:
            bundled = f'the set "{name}" is bundled, and needs no fetching.'
            raise InputError(bundled if name in instance_sets() else unknown("set", name, known))
    return [source for source in every if not names or source.members.keys() & set(names)]


def is_installed(source: SetSource) -> bool:
    sets = instance_sets()
    return all(sets[name].members().keys() >= set(own) for name, own in source.members.items())


def sources_in(copy: LocalCopy) -> list[SetSource]:
    """Those of which it holds any file."""
    if found := [source for source in sources() if source.is_in(copy)]:
        return found
    sets = listed((name for source in sources() for name in source.members), 20)
    raise InputError(f"{copy.path}: holds no file of {sets}. Keep the files' published names.")


def install_each(chosen: Sequence[SetSource], install: Callable[[SetSource], None]) -> None:
    """Try them all, and then raise one error for those that failed."""
    faults = []
    for source in chosen:
        try:
            install(source)
        except PipelineError as error:
            faults.append(error)
    if faults:
        kind = InputError if all(isinstance(f, InputError) for f in faults) else PipelineError
        raise kind("\n".join(dict.fromkeys(map(str, faults))))


def install_archive(path: Path) -> SetSource:
    """From a file that must be one of the archives, byte for byte."""
    known = list(map(ArchiveSource, archives()))
    source = next((source for source in known if source.fault_of(path) is None), known[0])
    source.install_file(path, str(path))
    return source
