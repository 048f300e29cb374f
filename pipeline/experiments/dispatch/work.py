"""What a caller hands to the dispatcher, and how it travels between client, worker and runner.

An item is the smallest unit of work, such as one run.
"""

import json
import pickle
import zlib
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

from pipeline.model.options import OptionWording

if TYPE_CHECKING:
    import pyarrow as pa


ResultRow = dict[str, Any]

# With no time limit to go by, only an item that is surely stuck should be given up.
DEFAULT_TIMEOUT = 6 * 3600.0


class Fault(NamedTuple):
    """The reason why an item gave no rows."""

    reason: Literal["error", "crashed", "timeout"]
    message: str
    seconds: float = 0.0
    host: str | None = None
    begun: bool = True  # False if the runner was still starting or compiling.


class Work(Protocol):
    """The code and data that some items share. It is pickled, and a runner caches it."""

    def prepare(self) -> None:
        """Import and compile. This is not timed."""

    def rows(self, item: Any) -> list[ResultRow]:
        """Do one item."""

    def failure(self, item: Any, fault: Fault) -> list[ResultRow]:
        """Return the rows of an item that raised, crashed or hung. It is called on the client."""


@dataclass(frozen=True, slots=True)
class WorkItems:
    """A ``Work`` and the items to do it for, such as a configuration and its seeds."""

    make_work: Callable[[], Work]  # Called on the client when these items are next.
    items: Sequence[Any]
    kind: Hashable = None  # Items of one kind take about equally long.
    timeout: float = DEFAULT_TIMEOUT  # Seconds after which one item counts as hung.
    expected_seconds: float | None = None  # Of one item, for the time left until one is timed.


class PackedChunk(NamedTuple):
    work: bytes  # From ``pack_work``.
    items: list[Any]
    timeout: float


class Batch(NamedTuple):
    """The argument of one Dask task. Its items are done in order."""

    session: str  # A runner serves one session, so that none holds another sweep's solver.
    package_hash: str  # The client's.
    chunks: list[PackedChunk]
    seconds: float  # After this long no further item is begun, and the rest go back.
    wording: OptionWording  # The client's, for the messages that rows hold.


class BatchResult(NamedTuple):
    rows: "pa.Table"
    seconds: list[float]  # Of each item that was done.
    fault: Fault | None  # Of the item after those.


def pack_work(work: Work) -> bytes:
    return zlib.compress(pickle.dumps(work), zlib.Z_BEST_SPEED)


def unpack_work(packed: bytes) -> Work:
    return pickle.loads(zlib.decompress(packed))


def json_lines(rows: list[ResultRow]) -> bytes:
    """Write rows as JSON lines, so that a runner needs no Arrow and a worker no Python rows."""
    lines = (json.dumps(row, ensure_ascii=False, default=_json_value) + "\n" for row in rows)
    return "".join(lines).encode(errors="replace")


def table_from(lines: bytes, schema: "pa.Schema") -> "pa.Table":
    import pyarrow as pa
    import pyarrow.json

    if not lines:
        return pa.Table.from_batches([], schema)
    return pyarrow.json.read_json(
        pa.BufferReader(lines),
        pyarrow.json.ReadOptions(use_threads=False, block_size=len(lines)),
        pyarrow.json.ParseOptions(explicit_schema=schema, unexpected_field_behavior="error"),
    )


def _json_value(value: Any) -> Any:
    return value.isoformat() if isinstance(value, datetime) else value.tolist()
