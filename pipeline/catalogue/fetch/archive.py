"""Sets that come in one archive with a known SHA-256."""

import hashlib
from collections import defaultdict
from pathlib import Path

from pipeline.catalogue.fetch.download import download, scratch_folder
from pipeline.catalogue.fetch.install import install
from pipeline.catalogue.fetch.local_copy import LocalCopy
from pipeline.model.errors import InputError, PipelineError
from pipeline.model.wording import listed
from pipeline.toolkit.parts import PublishedPart

_FILE = "test.zip"


class ArchiveSource:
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
            f"pipeline instances fetch --archive {_FILE}"
        )
        with scratch_folder() as folder:
            archive = download(url, folder / _FILE, cure)
            if fault := self.fault_of(archive):
                raise PipelineError(f"the download from {url} {fault} {cure}")
            install(self._published.unpack(archive))

    def is_in(self, copy: LocalCopy) -> bool:
        return copy.has(_FILE) or (copy.path.is_file() and self.fault_of(copy.path) is None)

    def copy_from(self, copy: LocalCopy) -> None:
        if copy.path.is_file() and not copy.has(_FILE):
            return self.install_file(copy.path, str(copy.path))
        fault = f"{copy.path}: holds no {_FILE}."
        for place, path in copy.files(_FILE):
            if not (cause := self.fault_of(path)):
                return self.install_file(path, place)
            fault = f"{place}: {cause}"
        raise InputError(f"{fault} {self._outcome} Download it from {self.url}")

    def install_file(self, archive: Path, place: str) -> None:
        if fault := self.fault_of(archive):
            raise InputError(f"{place}: {fault} Nothing was installed. Download it from {self.url}")
        install(self._published.unpack(archive))

    def fault_of(self, archive: Path) -> str | None:
        with archive.open("rb") as file:
            found, due = hashlib.file_digest(file, "sha256").hexdigest(), self._published.SHA256
        fault = f"is damaged or is another file: its SHA-256 is {found}, not {due}."
        return None if found == due else fault
