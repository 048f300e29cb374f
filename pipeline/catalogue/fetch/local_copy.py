"""A folder or a zip file in which published files are looked for, at any depth."""

import os
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path, PurePath

from pipeline.catalogue.fetch.download import scratch_folder
from pipeline.model.errors import InputError
from pipeline.toolkit.documents.disk import read_bytes
from pipeline.toolkit.documents.limits import MAX_FILE_BYTES

_BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


class LocalCopy:
    """Files are found by their stem, since a browser may have saved i01 as i01.txt."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._by_stem: dict[str, list[str]] = defaultdict(list)
        for name in sorted(self._names()):
            self._by_stem[_stem(name)].append(name)

    def has(self, file: str) -> bool:
        return bool(self._named_like(file))

    def files(self, file: str) -> Iterator[tuple[str, Path]]:
        """Each file of that name: its place for messages, and a copy that lasts until the next."""
        for name in self._named_like(file):
            with scratch_folder() as scratch:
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


def _stem(name: str) -> str:
    return PurePath(name).stem.lower()
