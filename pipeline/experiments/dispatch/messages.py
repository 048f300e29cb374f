"""What travels between client, worker and runner, and how it is serialised."""

import json
import pickle
import zlib
from datetime import datetime
from typing import TYPE_CHECKING, Any, NamedTuple

from pipeline.experiments.dispatch.work import Fault, ResultRow, Work

if TYPE_CHECKING:
    import pyarrow as pa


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


class BatchResult(NamedTuple):
    rows: "pa.Table"
    seconds: list[float]  # Of each item that was done.
    fault: Fault | None  # Of the item after those.


def pack_work(work: Work) -> bytes:
    return zlib.compress(pickle.dumps(work), zlib.Z_BEST_SPEED)


def unpack_work(packed: bytes) -> Work:
    return pickle.loads(zlib.decompress(packed))


def json_lines(rows: list[ResultRow]) -> bytes:
    """Arrow reads these in C++, so that a runner needs no Arrow and a worker no Python rows."""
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
