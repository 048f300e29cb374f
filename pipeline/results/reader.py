"""Reads a results folder through SQL. It never changes the folder."""

import glob
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeVar

import duckdb
import numpy as np
import pyarrow as pa

from pipeline.model.errors import InputError, notify
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.problems import PROBLEMS
from pipeline.results.claims import JUDGED_RUNS
from pipeline.results.folder import ResultsFolder
from pipeline.results.index import Index
from pipeline.results.keys import Keys, keys_from
from pipeline.results.parquet import list_files
from pipeline.results.schema import DATASETS, RUNS, Dataset, treatment_from

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class StoredRun:
    row: dict[str, Any]  # The columns of ``runs``, less any claim that another run refutes.
    instance: Instance  # As given: ``instance.ranked(treatment)`` is what was solved.
    treatment: Treatment
    plan: Plan | None


class ResultsReader:
    """A results folder as SQL tables. With ``run_ids``, they hold only those runs."""

    def __init__(self, folder: Path | str, run_ids: Iterable[str] | Keys | None = None) -> None:
        self._folder = ResultsFolder(folder)
        self._folder.require()
        self.folder = self._folder.path
        self.tables: list[str] = []
        self._instances: dict[tuple[str, str], Instance] = {}
        self.connection = duckdb.connect(
            # With no folder to spill to, DuckDB writes nothing anywhere.
            config={"autoinstall_known_extensions": False, "temp_directory": ""}
        )
        # Refused in a notebook without ipywidgets, where the bar is off already.
        with suppress(duckdb.InvalidInputException):
            self.connection.execute("SET enable_progress_bar = false")
        self.connection.execute("CREATE SCHEMA stored")
        self.run_ids: Keys | None = None
        if run_ids is not None:
            # As numbers, a million of them take a fraction of the memory.
            self.run_ids = run_ids if isinstance(run_ids, np.ndarray) else keys_from(run_ids)
            self._store("chosen", pa.table({"key": self.run_ids}))
        for dataset in DATASETS:
            # An empty table supplies every column, also those that older files lack.
            self._store(f"no_{dataset.name}", dataset.schema.empty_table())
            self.retry_on_compaction(
                partial(self._add_views, dataset, restricted=run_ids is not None)
            )
            self.tables += [dataset.name, *dataset.nested, *dataset.nested_twice]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.connection.close()

    def arrow(self, sql: str = "FROM runs", parameters: Sequence[Any] = ()) -> pa.Table:
        """Answer a query in Arrow, for ``to_pandas()``, ``polars.from_arrow`` and the like."""
        return self.retry_on_compaction(
            lambda: self.connection.sql(sql, params=parameters).to_arrow_table()
        )

    def rows(self, sql: str = "FROM runs", parameters: Sequence[Any] = ()) -> list[dict[str, Any]]:
        """Answer a query with one dictionary a row."""
        return self.arrow(sql, parameters).to_pylist()

    def instance(self, name: str, instance_hash: str) -> Instance:
        if (name, instance_hash) not in self._instances:
            self._instances[name, instance_hash] = self._folder.instance(name, instance_hash)
        return self._instances[name, instance_hash]

    def run(self, run_id: str) -> StoredRun:
        for run in self.runs([run_id]):
            return run
        raise InputError(f'{self.folder} holds no run "{run_id}". See the column run_id of runs.')

    def runs(self, run_ids: Iterable[str]) -> Iterator[StoredRun]:
        """Yield these runs with their plans, in one pass over the files and in no set order."""
        table = self.arrow(
            f"SELECT * EXCLUDE (improvements, contradiction) FROM {JUDGED_RUNS} "
            "WHERE run_id IN (SELECT unnest(?::VARCHAR[]))",
            [list(run_ids)],
        )
        for batch in table.to_batches(256):
            yield from map(self._stored_run, batch.to_pylist())

    def workflows(self) -> dict[str, str]:
        """Return the YAML of each sweep that wrote here, by the value of the column ``sweep``."""
        paths = sorted(self._folder.workflows.glob("*.yaml"))
        return {path.stem: path.read_text("utf-8", "replace") for path in paths}

    def _stored_run(self, row: dict[str, Any]) -> StoredRun:
        problem = PROBLEMS[row["problem"]]
        plan = None
        if plan_rows := row[problem.table]:
            data = {problem.rows_key: plan_rows, "objective": row["objective"]}
            plan = problem.plan_type.model_validate(data)
        nested = RUNS.nested
        flat = {name: value for name, value in row.items() if name not in nested}
        instance = self.instance(row["instance"], row["instance_hash"])
        return StoredRun(flat, instance, treatment_from(row), plan)

    def retry_on_compaction(self, read: Callable[[], Answer]) -> Answer:
        """Read again if a running sweep replaced files meanwhile."""
        while True:
            before = self._stored_files()
            try:
                answer = read()
            except duckdb.Error:
                if before <= self._stored_files():
                    raise
            else:
                if before <= self._stored_files():
                    return answer

    def _stored_files(self) -> set[Path]:
        return {file for dataset in DATASETS for file in list_files(self.folder / dataset.name)}

    def _store(self, name: str, table: pa.Table) -> None:
        self.connection.from_arrow(table).create(f"stored.{name}")

    def _add_views(self, dataset: Dataset, *, restricted: bool) -> None:
        name, nested = dataset.name, dataset.nested
        source = f"(FROM stored.no_{name} {self._files(dataset)})"
        for column, value in dataset.when_empty.items():
            source = f"(SELECT * REPLACE (coalesce({column}, {value}) AS {column}) FROM {source})"
        if dataset is RUNS:
            self._add_view("stored.all_runs", "*", source)
        if restricted and "run_id" in dataset.schema.names:
            source += " WHERE ('0x' || run_id)::UBIGINT IN (FROM stored.chosen)"
        self._add_view(f"stored.{name}", "*", source)
        self._add_view(name, _all_but(nested), f"stored.{name}")
        for column in nested:
            rows = f"(SELECT {dataset.key}, unnest({column}, max_depth := 2) FROM stored.{name})"
            within = {inner: at[1] for inner, at in dataset.nested_twice.items() if at[0] == column}
            self._add_view(column, _all_but(within), rows)
            for inner, owner in within.items():
                self._add_view(
                    inner, f"{dataset.key}, {owner}, unnest({inner}, max_depth := 2)", rows
                )

    def _add_view(self, name: str, columns: str, source: str) -> None:
        self.connection.execute(f"CREATE OR REPLACE VIEW {name} AS SELECT {columns} FROM {source}")

    def _files(self, dataset: Dataset) -> str:
        index = Index(self.folder.resolve(), dataset)
        index.refresh()
        for path, damage in index.damaged.items():
            notify(
                f"{path} is damaged ({damage}) and is left out. Run its sweep again to set it "
                f"aside and redo its {dataset.name}."
            )
        if not index.files:
            return ""
        # A pattern follows a running sweep through its compactions; a list of files would not.
        patterns = [f"{glob.escape(str(index.folder))}/*.parquet"]
        if os.sep == "/" and "\\" in str(index.folder):  # DuckDB would split a pattern there.
            patterns = list(map(str, index.files))
        elif index.damaged:
            patterns = [glob.escape(str(path)) for path in index.files]
        quoted = ", ".join("'" + pattern.replace("'", "''") + "'" for pattern in patterns)
        files = f"FROM read_parquet([{quoted}], union_by_name = true, hive_partitioning = false)"
        if len(index.doubled()):
            order = "ORDER BY status = 'error'" if "status" in dataset.schema.names else ""
            files += f" QUALIFY row_number() OVER (PARTITION BY {dataset.key} {order}) = 1"
        return f"UNION ALL BY NAME ({files})"


def _all_but(columns: Collection[str]) -> str:
    return f"* EXCLUDE ({', '.join(columns)})" if columns else "*"
