"""The kinds of cluster that cluster.yaml can describe, and how that file is found and read."""

import math
import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

import platformdirs
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pipeline.model.errors import InputError
from pipeline.model.fields import Name, Record, Whole
from pipeline.model.wording import unknown
from pipeline.toolkit.documents.json_or_yaml import read_document
from pipeline.toolkit.documents.validation import validated

FILE_NAME = "cluster.yaml"
_PATH_KEYS = ("ca", "cert", "key", "ssh_config", "shared_folder")


# Above any real need, yet low enough to catch a slip of the keyboard.
_MAX_WORKERS_A_MACHINE, _MAX_JOBS, _MAX_WAIT_SECONDS = 1024, 10_000, 1e7
_MAX_PORT = 65535


def _matching(pattern: str, wanted: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text.strip()):
            raise ValueError(f"is {text!r}, but must be {wanted}")
        return text.strip()

    return AfterValidator(check)


def scheduler_address(text: str) -> str:
    """Accept ``HOST:PORT``, with or without ``tcp://`` or ``tls://`` in front."""
    text = text.strip().rstrip("/")
    try:
        url = urlsplit(text if "://" in text else f"tcp://{text}")
        if url.scheme in ("tcp", "tls") and url.hostname and url.port and not url.path:
            return text
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not an address. Write tcp://HOST:PORT or tls://HOST:PORT.")


def _dashboard_address(text: str) -> str:
    found = re.fullmatch(r"([\w.-]+:)?(\d{1,5})", text.strip())
    if not found or int(found[2]) > _MAX_PORT:
        raise ValueError(f"is {text!r}, but must be PORT or HOST:PORT")
    return found[0]


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


WorkerCount = Annotated[Whole, Field(ge=1, le=_MAX_WORKERS_A_MACHINE)]
JobCount = Annotated[Whole, Field(ge=1, le=_MAX_JOBS)]
WaitSeconds = Annotated[float, Field(gt=0, le=_MAX_WAIT_SECONDS)]
Line = Annotated[str, _matching(r"[^\0\r\n]+", "one line of text")]
Lines = Annotated[tuple[Line, ...], BeforeValidator(_as_list)]
Word = Annotated[str, _matching(r"\w[\w.,@:/+-]*", "one word")]
Host = Annotated[str, _matching(r"\w[\w.-]*", "a host name or an IPv4 address")]
Login = Annotated[
    str,
    _matching(r"(\w[\w.@-]*@)?\w[\w.-]*", "a host name, or USER@HOST. A port goes in ssh_options"),
]
Port = Annotated[Whole, Field(ge=0, le=_MAX_PORT)]
File = Annotated[Line, AfterValidator(os.path.expanduser)]


class Tls(Record):
    ca: File
    cert: File
    key: File | None = None  # May be left out if it is in the certificate's file.


class ExistingScheduler(Record):
    kind: Literal["scheduler"] = "scheduler"
    address: Annotated[str, AfterValidator(scheduler_address)]
    tls: Tls | None = None
    wait: WaitSeconds = 8

    @model_validator(mode="after")
    def _encrypted_if_asked(self) -> "ExistingScheduler":
        if self.tls and self.address.startswith("tcp://"):
            raise ValueError("tls is given, but the address starts with tcp://. Write tls://.")
        return self


class _OwnScheduler(Record):
    """A cluster whose scheduler runs inside the submitting process."""

    dashboard: Annotated[str, AfterValidator(_dashboard_address)] | None = None


class Local(_OwnScheduler):
    kind: Literal["local"] = "local"
    workers: WorkerCount | None = None
    wait: WaitSeconds = 120


class Remote(_OwnScheduler):
    """Workers on other machines, which have to reach the scheduler over the network."""

    listen: Host | None = None
    port: Port = 0
    tls: bool = True
    python: Line | None = None
    setup: Lines = ()


class Ssh(Remote):
    kind: Literal["ssh"] = "ssh"
    hosts: Annotated[tuple[Login, ...], BeforeValidator(_as_list), Field(min_length=1)]
    workers: WorkerCount | None = None
    ssh_config: File | None = None
    ssh_options: Lines = ()
    wait: WaitSeconds = 120


class Queue(Remote):
    kind: Literal["slurm", "pbs"]
    cores: WorkerCount
    memory: Annotated[
        str, _matching(r"(?i)[1-9]\d*(\.\d+)?\s?[MGT]i?B?", "an amount such as 16 GB")
    ]
    walltime: Annotated[
        str, _matching(r"(\d+-)?\d+:\d\d:\d\d", 'hours, minutes and seconds, such as "04:00:00"')
    ]
    min_jobs: JobCount = 1
    max_jobs: JobCount
    queue: Word | None = None
    account: Word | None = None
    interface: Word | None = None
    directives: Lines = ()
    shared_folder: File | None = None
    wait: WaitSeconds | None = None

    @model_validator(mode="after")
    def _ordered(self) -> "Queue":
        if self.min_jobs > self.max_jobs:
            raise ValueError(f"min_jobs {self.min_jobs} is above max_jobs {self.max_jobs}")
        return self

    @property
    def walltime_seconds(self) -> float:
        """Return the walltime in seconds. Zero means infinite, as in SLURM."""
        *days, hours, minutes, seconds = map(int, re.split("[-:]", self.walltime))
        return ((24 * sum(days) + hours) * 60 + minutes) * 60 + seconds or math.inf


Cluster = Local | ExistingScheduler | Ssh | Queue

KINDS: dict[str, type[Cluster]] = {
    "local": Local,
    "scheduler": ExistingScheduler,
    "ssh": Ssh,
    "slurm": Queue,
    "pbs": Queue,
}


class ClusterFile(Record):
    format_version: Literal[1] = 1
    clusters: dict[Name, dict[str, Any] | None] | None = None


def find_cluster_file() -> Path | None:
    folders = (Path(), platformdirs.user_config_path("seaside-pipeline"))
    return next((folder / FILE_NAME for folder in folders if (folder / FILE_NAME).exists()), None)


def read_clusters(path: Path) -> dict[str, Cluster]:
    """Read every cluster of the file, or raise one InputError with all their faults."""
    data = read_document(path)
    entries = validated(ClusterFile, {} if data is None else data, str(path)).clusters or {}
    clusters, errors = {}, []
    for name, entry in entries.items():
        try:
            cluster = _cluster(name, entry or {}, f'{path}, cluster "{name}"')
            clusters[name] = _with_absolute_paths(cluster, path.absolute().parent)
        except InputError as error:
            errors.append(str(error))
    if errors:
        raise InputError("\n".join(errors))
    return clusters


def _cluster(name: str, entry: dict[str, Any], place: str) -> Cluster:
    kind = str(entry.get("kind", name))
    if kind in KINDS:
        return validated(KINDS[kind], {**entry, "kind": kind}, place)
    if "kind" in entry:
        raise InputError(f"{place}: {unknown('kind', kind, KINDS)}")
    known = dict.fromkeys(key for model in KINDS.values() for key in model.model_fields)
    errors = [unknown("key", key, known) for key in entry if key not in known]
    errors.append(f"kind is missing. Choose from {', '.join(KINDS)}.")
    raise InputError("\n".join(f"{place}: {error}" for error in errors))


def _with_absolute_paths(record: Any, folder: Path) -> Any:
    """Make a record's paths absolute. They start at the file's folder."""
    changes: dict[str, Any] = {}
    for key, value in record:
        if isinstance(value, Record):
            changes[key] = _with_absolute_paths(value, folder)
        elif key in _PATH_KEYS and value:
            changes[key] = str(folder / value)
    return record.model_copy(update=changes)
