"""SQL over a results folder that can read it and nothing else."""

import glob
import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.model.errors import InputError
from pipeline.model.options import option
from pipeline.model.wording import listed
from pipeline.results.reader import ResultsReader
from pipeline.results.schema import DATASETS
from pipeline.toolkit.tables import DATA_WRITERS, Column, Table, TableRow
from pipeline.toolkit.tables.model import distinct

_Batches = Iterator[pa.RecordBatch]

_OUT_FORMATS = ("parquet", "csv", "json")
_BATCH_ROWS = 10_000  # Held in memory at once, and aligned as one table.
_READING = ("SELECT", "MULTI")  # PIVOT is of the second kind.


def catalogue(results: ResultsReader) -> Table:
    rows = [
        {"table": table, "column": column["column_name"], "type": column["column_type"]}
        for table in results.tables
        for column in results.rows(f"DESCRIBE {table}")
    ]
    return Table([Column("table"), Column("column"), Column("type")], rows, labels=2)


@contextmanager
def answer_rows(
    results: ResultsReader, sql: str
) -> Iterator[tuple[list[str], Iterator[list[TableRow]]]]:
    """Give the columns of a query's answer, and its rows in batches as they come."""
    with _answer(results, sql) as (schema, batches):
        yield schema.names, map(_rows, batches)


def save_query(results: ResultsReader, sql: str, path: Path) -> None:
    file_format = path.suffix.lower().lstrip(".")
    if file_format not in _OUT_FORMATS:
        raise InputError(f"{path}: end the name in .parquet, .csv or .json.")
    if path.resolve().is_relative_to(results.folder.resolve()):
        raise InputError(f"{path} is in the results folder, which a query never changes.")
    with _answer(results, sql) as (schema, batches), _draft_of(path) as draft:
        if file_format == "parquet":
            with pq.ParquetWriter(draft, schema) as writer:
                for batch in batches:
                    writer.write_batch(batch)
        else:
            with draft.open("w", encoding="utf-8", newline="") as file:
                DATA_WRITERS[file_format](schema.names, _all_rows(batches), file)


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    """Yield a draft that replaces the file, so that a query that fails leaves the old one."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=path.parent, prefix=".") as folder:
            draft = Path(folder) / "draft"
            yield draft
            draft.replace(path)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error  # Arrow's own text is long.
        raise InputError(f"{path}: cannot be written: {cause}.") from None


@contextmanager
def _answer(results: ResultsReader, sql: str) -> Iterator[tuple[pa.Schema, _Batches]]:
    connection, tables = results.connection, listed(results.tables, 20)
    readable = [f"{results.folder.resolve() / dataset.name}/" for dataset in DATASETS]
    readable += list(map(glob.escape, readable))  # DuckDB checks a pattern as it is written.
    connection.execute("SET allowed_directories = ?", [readable])
    connection.execute("SET enable_external_access = false; SET lock_configuration = true")
    try:
        _require_reading(connection, sql)
        yield results.retry_on_compaction(lambda: _execute(connection, sql))
    except duckdb.InterruptException:
        raise KeyboardInterrupt from None
    except duckdb.PermissionException:
        raise InputError(f"a query reads only the tables {tables}, and no other file.") from None
    except (duckdb.Error, pa.ArrowException) as error:
        raise InputError(
            f"the query failed. {str(error).strip()}\n"
            f"The tables are {tables}; {option('tables')} lists their columns."
        ) from None


def _execute(connection: duckdb.DuckDBPyConnection, sql: str) -> tuple[pa.Schema, _Batches]:
    answer = connection.sql(sql)
    if answer is None:
        raise _only_reads()
    reader = answer.to_arrow_reader(_BATCH_ROWS)
    keys = distinct(reader.schema.names)
    batches = _batches(reader, keys)
    first = list(islice(batches, 1))  # Most faults show here, before anything is printed.
    return pa.schema(zip(keys, reader.schema.types, strict=True)), chain(first, batches)


def _batches(reader: pa.RecordBatchReader, keys: list[str]) -> _Batches:
    """Yield full batches. DuckDB hands over even a short answer in pieces, one a thread."""
    pieces, rows = [], 0
    try:
        for piece in reader:
            pieces.append(piece.rename_columns(keys))
            rows += len(piece)
            if rows >= _BATCH_ROWS:
                yield pa.concat_batches(pieces)
                pieces, rows = [], 0
    except OSError as error:  # How Arrow hands on DuckDB's errors.
        raise duckdb.Error(str(error)) from None
    if rows:
        yield pa.concat_batches(pieces)


def _require_reading(connection: duckdb.DuckDBPyConnection, sql: str) -> None:
    statements = connection.extract_statements(sql)
    if not statements:
        raise InputError(f'the query is empty. Try "SELECT * FROM runs", or {option("tables")}.')
    # A COPY can hide in the WITH clause of a SELECT. The tokens' places count bytes.
    text = sql.encode("utf-8", "replace")
    copies = any(
        kind == duckdb.token_type.keyword and text[place : place + 4].lower() == b"copy"
        for place, kind in duckdb.tokenize(sql)
    )
    if copies or any(statement.type.name not in _READING for statement in statements):
        raise _only_reads()
    if len(statements) > 1:
        raise InputError("give one statement at a time. WITH names intermediate results.")


def _only_reads() -> InputError:
    return InputError(f"a query can only read. Use SELECT, and {option('out')} to save its answer.")


def _rows(batch: pa.RecordBatch) -> list[TableRow]:
    try:
        return batch.to_pylist()
    except (OverflowError, ValueError) as error:
        raise InputError(f"a value cannot be printed ({error}). Cast it to VARCHAR.") from None


def _all_rows(batches: _Batches) -> Iterator[TableRow]:
    return (row for batch in batches for row in _rows(batch))
