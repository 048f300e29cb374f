"""How work and rows are packed."""

import json
import pickle
import zlib
from datetime import datetime
from typing import TYPE_CHECKING, Any

from pipeline.sweep.dispatch.jobs import Row, Work

if TYPE_CHECKING:
    import pyarrow as pa


def pack_work(work: Work) -> bytes:
    return zlib.compress(pickle.dumps(work), 1)


def unpack_work(packed: bytes) -> Work:
    return pickle.loads(zlib.decompress(packed))


def json_lines(rows: list[Row]) -> bytes:
    """Arrow reads these in C++, so that a runner needs no Arrow and a worker no Python rows."""
    lines = (json.dumps(row, ensure_ascii=False, default=_plain) + "\n" for row in rows)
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


def _plain(value: Any) -> Any:
    return value.isoformat() if isinstance(value, datetime) else value.tolist()
