"""The Parquet files of a dataset. Each is written in one go, and is never changed."""

import ctypes
import os
import shutil
import sys
import time
import zlib
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.model.errors import InputError
from pipeline.results.schema import FORMAT_VERSION, Dataset

_VERSION_KEY = b"seaside_format_version"
_ROWS_PER_GROUP = 8192
_RELATIVE_TO_CWD = -100
_EXCHANGE = 2  # RENAME_EXCHANGE on Linux, RENAME_SWAP on macOS.


def list_files(folder: Path) -> list[Path]:
    """List a folder's Parquet files, oldest first."""
    if not folder.is_dir():
        return []
    with os.scandir(folder) as entries:
        names = sorted(entry.name for entry in entries if entry.is_file())
    return [folder / name for name in names if name.endswith(".parquet")]


def open_file(path: Path) -> pq.ParquetFile:
    return pq.ParquetFile(path, page_checksum_verification=True)


def write_file(table: pa.Table, folder: Path) -> Path:
    """Write a new file through to the disk. Its name holds the time and its own checksum."""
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


def replace_files(folder: Path, old: Collection[Path], staged: Path) -> None:
    """Move the files of ``staged`` into ``folder`` and remove ``old``. Removes ``staged``.

    Where folders cannot be exchanged (NFS, Windows), the new files go in first. A crash may then
    leave rows twice, which our readers skip and the next writer removes.
    """
    new = list(staged.iterdir())
    if not (old and _exchanged(folder, old, staged)):
        folder.mkdir(exist_ok=True)
        for path in new:
            path.replace(folder / path.name)
        _sync(folder)
        for path in old:
            path.unlink(missing_ok=True)
    shutil.rmtree(staged, ignore_errors=True)


def damage_of(path: Path, dataset: Dataset) -> str | None:
    """Return why a file cannot be used, or None if it can."""
    content = path.read_bytes()
    try:
        file = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
        version = int((file.schema_arrow.metadata or {}).get(_VERSION_KEY, FORMAT_VERSION))
        # A file that was renamed, or saved again by another program, may still be sound.
        if version <= FORMAT_VERSION and not path.stem.endswith(f"{zlib.crc32(content):08x}"):
            _read_through(file, dataset)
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
    """Return the names of all columns, and of the fields within nested ones."""
    paths = set()
    for field in fields:
        kind = field.type.value_type if pa.types.is_list(field.type) else field.type
        within = field_paths(kind, f"{above}{field.name}.") if pa.types.is_struct(kind) else ()
        paths |= {above + field.name, *within}
    return paths


def conformed(table: pa.Table, dataset: Dataset) -> pa.Table:
    """Give a table every column of today's schema, in its order and type, and then its others."""
    columns = {
        field.name: table[field.name].cast(field.type)
        if field.name in table.column_names
        else pa.nulls(len(table), field.type)
        for field in dataset.schema
    }
    others = {name: table[name] for name in table.column_names if name not in columns}
    return pa.table(columns | others)


def _read_through(file: pq.ParquetFile, dataset: Dataset) -> None:
    if dataset.key not in file.schema_arrow.names:
        raise ValueError(f"it has no column {dataset.key}")
    for batch in file.iter_batches(_ROWS_PER_GROUP):
        batch.validate(full=True)
        keys = conformed(pa.table(batch), dataset)[dataset.key].to_pylist()
        if any(len(bytes.fromhex(key or "")) != 8 for key in keys):
            raise ValueError(f"a {dataset.key} is not one of ours")


def _exchanged(folder: Path, old: Collection[Path], staged: Path) -> bool:
    if folder.is_symlink() or sys.platform not in ("linux", "darwin"):
        return False
    try:
        for path in set(folder.iterdir()).difference(old):
            (staged / path.name).hardlink_to(path)
        shutil.copymode(folder, staged)
        _sync(staged)
        done = _exchange(os.fsencode(folder), os.fsencode(staged))
    except (OSError, AttributeError):
        return False
    _sync(folder.parent)
    return done


def _exchange(first: bytes, second: bytes) -> bool:
    library = ctypes.CDLL(None)
    if sys.platform == "darwin":
        return library.renamex_np(first, second, _EXCHANGE) == 0
    return library.renameat2(_RELATIVE_TO_CWD, first, _RELATIVE_TO_CWD, second, _EXCHANGE) == 0


def _sync(folder: Path) -> None:
    """Make a folder's entries survive a power cut, where the system lets us."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
