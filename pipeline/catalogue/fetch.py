"""Installs the published sets in the user's cache, from the network or from a local copy."""

import hashlib
import json
import logging
import os
import tempfile
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import Any

from filelock import FileLock

from pipeline.catalogue.best_known import bundled_rows
from pipeline.catalogue.sets import archives, fetched_folder, instance_sets, published_folders
from pipeline.files.instances import read_instance
from pipeline.model.errors import InputError, PipelineError
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.options import command
from pipeline.model.wording import listed, unknown
from pipeline.toolkit.documents.disk import read_bytes
from pipeline.toolkit.documents.limits import MAX_FILE_BYTES
from pipeline.toolkit.parts import PublishedPart
from pipeline.toolkit.parts.published_folder import PublishedFolder

_ARCHIVE = "test.zip"


_BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


_SECONDS_OF_SILENCE = 30  # Longer suits a slow line, but keeps a user without network waiting.


class LocalCopy:
    """A folder or a zip file in which published files are looked for, at any depth.

    Files are found by their stem, since a browser may have saved i01 as i01.txt.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._by_stem: dict[str, list[str]] = defaultdict(list)
        for name in sorted(self._names()):
            self._by_stem[_stem(name)].append(name)

    def has(self, file: str) -> bool:
        return bool(self._named_like(file))

    def files(self, file: str) -> Iterator[tuple[str, Path]]:
        """Yield each such file: its place for messages, and a copy that lasts until the next."""
        for name in self._named_like(file):
            with _scratch_folder() as scratch:
                (scratch / file).write_bytes(self._content(name))
                yield str(self.path / name), scratch / file

    def _named_like(self, file: str) -> list[str]:
        suffixes = (PurePath(file).suffix, "", ".txt") if ".zip" not in file else (".zip",)
        return [n for n in self._by_stem[_stem(file)] if PurePath(n).suffix.lower() in suffixes]

    def _names(self) -> list[str]:
        if self.path.is_dir():
            found = (Path(at, name) for at, _, names in os.walk(self.path) for name in names)
            return [str(path.relative_to(self.path)) for path in found if path.is_file()]
        try:
            with zipfile.ZipFile(self.path) as archive:
                return [each.filename for each in archive.infolist() if not each.is_dir()]
        except _BROKEN_ZIP:
            raise InputError(f"{self.path}: is neither a folder nor a whole zip file.") from None

    def _content(self, name: str) -> bytes:
        if self.path.is_dir():
            return read_bytes(self.path / name)
        try:
            with zipfile.ZipFile(self.path) as archive, archive.open(name) as file:
                return file.read(MAX_FILE_BYTES + 1)  # Its reader refuses one that large.
        except _BROKEN_ZIP as error:
            raise InputError(f"{self.path}: {name} cannot be unpacked ({error}).") from None


class ArchiveSource:
    """Sets that come in one archive with a known SHA-256."""

    def __init__(self, published: PublishedPart) -> None:
        self._published = published
        self.url, self.members_are = published.URL, published.MEMBERS_ARE
        self.members: dict[str, list[str]] = defaultdict(list)
        for set_name, name in published.members():
            self.members[set_name].append(name)
        self._outcome = f"{listed(self.members)} were not installed."

    def download(self, url: str) -> None:
        cure = (
            f"{self._outcome} Try again, or get the file another way and run: "
            f"{command('instances fetch', archive=_ARCHIVE)}"
        )
        with _scratch_folder() as folder:
            archive = _download(url, folder / _ARCHIVE, cure)
            if fault := self.fault_of(archive):
                raise PipelineError(f"the download from {url} {fault} {cure}")
            _install(self._published.unpack(archive))

    def is_in(self, copy: LocalCopy) -> bool:
        return copy.has(_ARCHIVE) or (copy.path.is_file() and self.fault_of(copy.path) is None)

    def copy_from(self, copy: LocalCopy) -> None:
        if copy.path.is_file() and not copy.has(_ARCHIVE):
            return self.install_file(copy.path, str(copy.path))
        fault = f"{copy.path}: holds no {_ARCHIVE}."
        for place, path in copy.files(_ARCHIVE):
            if not (cause := self.fault_of(path)):
                return self.install_file(path, place)
            fault = f"{place}: {cause}"
        raise InputError(f"{fault} {self._outcome} Download it from {self.url}")

    def install_file(self, archive: Path, place: str) -> None:
        if fault := self.fault_of(archive):
            raise InputError(f"{place}: {fault} Nothing was installed. Download it from {self.url}")
        _install(self._published.unpack(archive))

    def fault_of(self, archive: Path) -> str | None:
        with archive.open("rb") as file:
            found, due = hashlib.file_digest(file, "sha256").hexdigest(), self._published.SHA256
        fault = f"is damaged or is another file: its SHA-256 is {found}, not {due}."
        return None if found == due else fault


class FolderSource:
    """A set of single files. Copies differ in their bytes, so each is known by its numbers."""

    def __init__(self, folder: PublishedFolder) -> None:
        self._folder = folder
        self.url, self.members_are = folder.url, folder.members_are
        self.members = {folder.name: [Path(file).stem for file in folder.files]}
        self._outcome = f"{folder.name} was not installed."

    def download(self, url: str) -> None:
        cure = (
            f"{self._outcome} Try again, or get the files another way and run: "
            f"{command('instances fetch', self._folder.name, **{'from': 'FOLDER'})}"
        )
        with _scratch_folder() as scratch:
            addresses = ((f"{url.rstrip('/')}/{file}", file) for file in self._folder.files)
            try:
                self._install_verified(
                    [(at, _download(at, scratch / file, cure))] for at, file in addresses
                )
            except InputError as error:
                raise PipelineError(f"{error} {cure}") from None

    def is_in(self, copy: LocalCopy) -> bool:
        return any(map(copy.has, self._folder.files))

    def copy_from(self, copy: LocalCopy) -> None:
        try:
            if missing := [file for file in self._folder.files if not copy.has(file)]:
                raise InputError(f"{copy.path}: lacks {listed(missing)}.")
            self._install_verified(map(copy.files, self._folder.files))
        except InputError as error:
            raise InputError(f"{error} {self._outcome} Its files are at {self.url}") from None

    def _install_verified(self, candidates: Iterable[Iterable[tuple[str, Path]]]) -> None:
        """Install the set, given for each member the files that may be it, with their places."""
        set_name = self._folder.name
        rows = (r for r in bundled_rows() if (r["set"], r["scenario"]) == (set_name, "crisp"))
        hashes = {row["instance"]: row["hash"] for row in rows}
        members = zip(self.members[set_name], candidates, strict=True)
        _install([(set_name, self._verified(name, hashes[name], files)) for name, files in members])

    def _verified(self, name: str, due: str, files: Iterable[tuple[str, Path]]) -> dict[str, Any]:
        faults = []
        for place, path in files:
            try:
                instance = read_instance(path)
            except InputError as error:
                faults.append(str(error).replace(str(path), place))
                continue
            if instance.ranked(Treatment()).canonical_hash() == due:
                return instance.to_data() | {"name": name, "note": f"By {self._folder.credit}."}
            faults.append(f"{place}: its numbers are not those of the published {name}.")
        raise InputError(faults[0])


SetSource = ArchiveSource | FolderSource


def sources(names: Collection[str] = ()) -> list[SetSource]:
    """Return the sources that hold the named sets, or all."""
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
    """Return the sources of which the copy holds any file."""
    if found := [source for source in sources() if source.is_in(copy)]:
        return found
    sets = listed((name for source in sources() for name in source.members), 20)
    raise InputError(f"{copy.path}: holds no file of {sets}. Keep the files' published names.")


def install_each(chosen: Sequence[SetSource], install: Callable[[SetSource], None]) -> None:
    """Try every source, and then raise one error for those that failed."""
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
    """Install from a file that must be one of the archives, byte for byte."""
    known = list(map(ArchiveSource, archives()))
    source = next((source for source in known if source.fault_of(path) is None), known[0])
    source.install_file(path, str(path))
    return source


def _stem(name: str) -> str:
    return PurePath(name).stem.lower()


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="seaside-fetch-") as folder:
        yield Path(folder)


def _download(url: str, path: Path, cure: str) -> Path:
    import pooch

    pooch.get_logger().setLevel(logging.WARNING)
    downloader = pooch.HTTPDownloader(timeout=_SECONDS_OF_SILENCE)
    try:
        return Path(pooch.retrieve(url, None, path.name, path.parent, downloader=downloader))
    except (OSError, ValueError) as error:
        raise PipelineError(f"cannot download {url} ({_root_cause(error)}). {cure}") from None


def _root_cause(error: BaseException) -> BaseException:
    """Return the innermost error. The libraries wrap "Connection refused" in three layers."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    return error


def _install(members: Iterable[tuple[str, dict[str, Any]]]) -> None:
    """Write each instance's data to its set. A set appears whole, by a rename, or not at all."""
    home = fetched_folder()
    try:
        home.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".fetch-", dir=home) as name:
            staging = Path(name)
            for set_name, data in members:
                path = staging / set_name / f"{data['name']}.json"
                path.parent.mkdir(exist_ok=True)
                path.write_text(json.dumps(data, separators=(",", ":")), "utf-8")
            with FileLock(home / ".lock"):
                for staged in sorted(staging.iterdir()):
                    if (home / staged.name).exists():
                        (home / staged.name).rename(staging / f"old-{staged.name}")
                    staged.rename(home / staged.name)
    except OSError as error:
        raise PipelineError(
            f"cannot write to {home} ({error.strerror}). "
            "Set PIPELINE_CACHE_DIR to a folder that you can write to."
        ) from None
