"""The kinds of cluster that cluster.yaml can describe."""

import math
import os
import re
from typing import Annotated, Literal
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pipeline.model.fields import Record, Whole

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
    """``HOST:PORT``, with or without ``tcp://`` or ``tls://`` in front."""
    text = text.strip().rstrip("/")
    try:
        parts = urlsplit(text if "://" in text else f"tcp://{text}")
        if parts.scheme in ("tcp", "tls") and parts.hostname and parts.port and not parts.path:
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
        """Infinite for a walltime of zero, as in SLURM."""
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
