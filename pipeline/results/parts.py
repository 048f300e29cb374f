"""The Parquet files of a dataset. A part is written once, whole, and never changed."""

import os
import time
import zlib
from collections.abc import Iterable
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.model.errors import InputError
from pipeline.results.dataset import Dataset
from pipeline.results.schema import FORMAT_VERSION

_VERSION_KEY = b"seaside_format_version"
_ROWS_PER_GROUP = 8192


def list_parts(folder: Path) -> list[Path]:
    """Oldest first."""
    if not folder.is_dir():
        return []
    with os.scandir(folder) as entries:
        names = sorted(entry.name for entry in entries if entry.is_file())
    return [folder / name for name in names if name.endswith(".parquet")]


def open_part(path: Path) -> pq.ParquetFile:
    return pq.ParquetFile(path, page_checksum_verification=True)


def write_part(table: pa.Table, folder: Path) -> Path:
    """Write a new part through to the disk. Its name holds the time and its own checksum."""
    sink = pa.BufferOutputStream()
    pq.write_table(
        table.replace_schema_metadata({_VERSION_KEY: str(FORMAT_VERSION)}),
        sink,
        compression="zstd",
        row_group_size=_ROWS_PER_GROUP,
        write_page_checksum=True,
    )
    content = sink.getvalue()
    path = folder / f"part-{time.time_ns():016x}-{zlib.crc32(content):08x}.parquet"
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    return path


def damage_of(path: Path, dataset: Dataset) -> str | None:
    """Why a part cannot be used, or None if it can."""
    content = path.read_bytes()
    try:
        part = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
        version = int((part.schema_arrow.metadata or {}).get(_VERSION_KEY, FORMAT_VERSION))
        # A part that was renamed, or saved again by another program, may still be sound.
        if version <= FORMAT_VERSION and not path.stem.endswith(f"{zlib.crc32(content):08x}"):
            _read_through(part, dataset)
    except (pa.ArrowException, OSError, ValueError) as error:
        return str(error).strip().partition("\n")[0].rstrip(".")
    require_known_version(version, path)
    return None


def require_known_version(version: int, place: Path) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{place} has results format {version}, but this release reads up to "
            f"{FORMAT_VERSION}. Upgrade seaside-pipeline, or use another folder."
        )


def field_paths(fields: Iterable[pa.Field], above: str = "") -> set[str]:
    """The names of all columns, and of the fields within nested ones."""
    paths = set()
    for field in fields:
        kind = field.type.value_type if pa.types.is_list(field.type) else field.type
        within = field_paths(kind, f"{above}{field.name}.") if pa.types.is_struct(kind) else ()
        paths |= {above + field.name, *within}
    return paths


def conformed(table: pa.Table, dataset: Dataset) -> pa.Table:
    """With every column of today's schema, in its order and type, and then any others."""
    columns = {
        field.name: table[field.name].cast(field.type)
        if field.name in table.column_names
        else pa.nulls(len(table), field.type)
        for field in dataset.schema
    }
    others = {name: table[name] for name in table.column_names if name not in columns}
    return pa.table(columns | others)


def _read_through(part: pq.ParquetFile, dataset: Dataset) -> None:
    if dataset.key not in part.schema_arrow.names:
        raise ValueError(f"it has no column {dataset.key}")
    for batch in part.iter_batches(_ROWS_PER_GROUP):
        batch.validate(full=True)
        keys = conformed(pa.table(batch), dataset)[dataset.key].to_pylist()
        if any(len(bytes.fromhex(key or "")) != 8 for key in keys):
            raise ValueError(f"a {dataset.key} is not one of ours")
