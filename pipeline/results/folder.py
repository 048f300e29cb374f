"""What lies where in a results folder."""

import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from pipeline.files.instances import instance_from_data
from pipeline.model.errors import InputError, PipelineError
from pipeline.model.hashing import digest
from pipeline.model.instance import Instance
from pipeline.model.options import command, option
from pipeline.results.parquet import require_known_version
from pipeline.results.schema import DATASETS, FORMAT_VERSION, RUNS


class ResultsFolder:
    """The paths of a results folder. Nothing is created or changed outside ``writing``."""

    def __init__(self, path: Path | str) -> None:
        self.path = Path(path)
        self.instances = self.path / "instances"
        self.workflows = self.path / "workflows"
        self.damaged = self.path / "damaged"
        # Outside the datasets, since other programs would try to read a half-written file.
        self.staging = self.path / ".staging"
        self._marker = self.path / "format.json"
        self._lock = FileLock(self.path / ".lock")
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path} is a file. Name a folder for the results.")
        self._require_outside_datasets()
        require_known_version(self._version(), self.path)

    def is_marked(self) -> bool:
        return self._marker.is_file()

    def exists(self) -> bool:
        return self.is_marked() or (self.path / RUNS.name).is_dir()

    def require(self) -> None:
        if not self.exists():
            raise InputError(
                f"{self.path} holds no results. Name the folder that a sweep wrote "
                f"(its {option('out')}), or run one: {command('sweep')}"
            )

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Keep other writers out. The system frees the lock of a process that dies."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            with self._lock:
                shutil.rmtree(self.staging, ignore_errors=True)
                if not self._marker.exists():
                    self._keep(self._marker, json.dumps({"format_version": FORMAT_VERSION}) + "\n")
                try:
                    yield
                finally:
                    shutil.rmtree(self.staging, ignore_errors=True)
        except OSError as error:
            raise PipelineError(
                f"cannot write to {self.path}: {error.strerror or error}. What is stored there is "
                "safe. Free some space or choose another folder, and run the same command again."
            ) from error

    def keep_instance(self, instance: Instance) -> None:
        """Store an instance. Call it while ``writing``."""
        text = json.dumps(instance.to_data(), ensure_ascii=False) + "\n"
        self._keep(self.instances / instance_file(instance.name, instance.content_hash()), text)

    def keep_workflow(self, sweep: str, text: str) -> None:
        """Store a workflow under a ``plain_name``. Call it while ``writing``."""
        self._keep(self.workflows / f"{sweep}.yaml", text)

    def keep_files_of(self, other: "ResultsFolder") -> None:
        """Copy the instances and workflows that this folder lacks. Call it while ``writing``."""
        for path in (*other.instances.glob("*.json"), *other.workflows.glob("*.yaml")):
            copy = self.path / path.relative_to(other.path)
            if not copy.exists():
                self._keep(copy, path.read_text("utf-8", "replace"))

    def instance(self, name: str, instance_hash: str) -> Instance:
        path = self.instances / instance_file(name, instance_hash)
        try:
            data = json.loads(path.read_bytes())
        except (OSError, ValueError):
            raise InputError(
                f'{path}, the copy of instance "{name}", is missing or damaged. '
                "Run its sweep again to restore it."
            ) from None
        return instance_from_data(data, str(path), name)

    def _require_outside_datasets(self) -> None:
        """Refuse a folder below a dataset, where other programs would count its rows twice."""
        names, path = {dataset.name for dataset in DATASETS}, Path(os.path.realpath(self.path))
        for place in (path, *path.parents):
            if place.name in names and (place.parent / self._marker.name).is_file():
                raise InputError(
                    f"{self.path} lies within the tables of the results folder {place.parent}. "
                    "Name that folder itself, or one outside it."
                )

    def _keep(self, path: Path, text: str) -> None:
        content = text.encode()
        if path.is_file() and path.read_bytes() == content:
            return
        self.staging.mkdir(exist_ok=True)
        path.parent.mkdir(exist_ok=True)
        staged = self.staging / path.name
        staged.write_bytes(content)
        staged.replace(path)

    def _version(self) -> int:
        try:
            return int(json.loads(self._marker.read_bytes())["format_version"])
        except (OSError, ValueError, KeyError, TypeError):
            return FORMAT_VERSION  # Every Parquet file carries the version too.


def instance_file(name: str, instance_hash: str) -> str:
    return f"{plain_name(name)}-{digest([name, instance_hash])}.json"


def plain_name(name: str) -> str:
    """Reduce a name to ASCII that every file system keeps. Stored file names depend on this."""
    return re.sub(r"[^A-Za-z0-9-]+", "_", name).strip("_-")[:60] or "unnamed"
