"""Sets that come as single files. Copies differ in their bytes, so each is known by its numbers."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pipeline.catalogue.best_known import bundled_rows
from pipeline.catalogue.fetch.download import download, scratch_folder
from pipeline.catalogue.fetch.install import install
from pipeline.catalogue.fetch.local_copy import LocalCopy
from pipeline.files.instances import read_instance
from pipeline.model.errors import InputError, PipelineError
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.wording import listed
from pipeline.toolkit.parts.published_folder import PublishedFolder


class FolderSource:
    def __init__(self, folder: PublishedFolder) -> None:
        self._folder = folder
        self.url, self.members_are = folder.url, folder.members_are
        self.members = {folder.name: [Path(file).stem for file in folder.files]}
        self._outcome = f"{folder.name} was not installed."

    def download(self, url: str) -> None:
        cure = (
            f"{self._outcome} Try again, or get the files another way and run: "
            f"pipeline instances fetch {self._folder.name} --from FOLDER"
        )
        with scratch_folder() as scratch:
            addresses = ((f"{url.rstrip('/')}/{file}", file) for file in self._folder.files)
            try:
                self._install([(at, download(at, scratch / file, cure))] for at, file in addresses)
            except InputError as error:
                raise PipelineError(f"{error} {cure}") from None

    def is_in(self, copy: LocalCopy) -> bool:
        return any(map(copy.has, self._folder.files))

    def copy_from(self, copy: LocalCopy) -> None:
        try:
            if missing := [file for file in self._folder.files if not copy.has(file)]:
                raise InputError(f"{copy.path}: lacks {listed(missing)}.")
            self._install(map(copy.files, self._folder.files))
        except InputError as error:
            raise InputError(f"{error} {self._outcome} Its files are at {self.url}") from None

    def _install(self, candidates: Iterable[Iterable[tuple[str, Path]]]) -> None:
        """For each member in turn: the files that may be it, each with its place for messages."""
        set_name = self._folder.name
        rows = (r for r in bundled_rows() if (r["set"], r["scenario"]) == (set_name, "crisp"))
        hashes = {row["instance"]: row["hash"] for row in rows}
        members = zip(self.members[set_name], candidates, strict=True)
        install([(set_name, self._verified(name, hashes[name], files)) for name, files in members])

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
