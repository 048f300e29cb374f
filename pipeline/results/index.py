"""Which keys a dataset holds, and in which file."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.results.keys import Keys, Mask, joined, keys_from
from pipeline.results.parquet import damage_of, field_paths, list_files, open_file
from pipeline.results.schema import Dataset


def keys_and_failures(table: pa.Table, dataset: Dataset) -> tuple[Keys, Mask]:
    keys = keys_from(table[dataset.key].to_pylist())
    if "status" not in table.column_names:
        return keys, np.zeros(len(keys), bool)
    return keys, np.array(pc.equal(table["status"], "error").to_pylist(), bool)


@dataclass(frozen=True)
class FileKeys:
    done: Keys  # Sorted.
    failed: Keys  # Sorted.
    values: int  # Cells, nested ones included: a measure of the memory that the file takes.
    outdated: bool  # It lacks a column, or a nested field, of today's schema.

    @classmethod
    def read(cls, path: Path, dataset: Dataset) -> Self:
        with open_file(path) as file:
            columns = [name for name in (dataset.key, "status") if name in file.schema_arrow.names]
            keys, failed = keys_and_failures(file.read(columns, use_threads=False), dataset)
            groups = [file.metadata.row_group(i) for i in range(file.num_row_groups)]
            outdated = bool(field_paths(dataset.schema) - field_paths(file.schema_arrow))
        values = sum(g.column(i).num_values for g in groups for i in range(g.num_columns))
        return cls(np.sort(keys[~failed]), np.sort(keys[failed]), values, outdated)


class Index:
    """The keys in each file of a dataset. Files never change, so each is read once."""

    def __init__(self, folder: Path, dataset: Dataset) -> None:
        self.folder = folder / dataset.name
        self.dataset = dataset
        self.files: dict[Path, FileKeys] = {}
        self.damaged: dict[Path, str] = {}

    def refresh(self) -> None:
        while True:
            with suppress(FileNotFoundError):  # A writer compacted the folder under us.
                return self._read(list_files(self.folder))

    def done(self) -> Keys:
        """Return the sorted keys of the rows that did not fail."""
        keys = joined(file.done for file in self.files.values())
        keys.sort()
        return keys

    def doubled(self) -> Keys:
        """Return the sorted keys that stand in more than one row."""
        keys = joined(keys for file in self.files.values() for keys in (file.done, file.failed))
        keys.sort()
        return np.unique(keys[1:][keys[1:] == keys[:-1]])

    def _read(self, paths: list[Path]) -> None:
        self.damaged = {}
        for path in paths:
            if path in self.files:
                continue
            if damage := damage_of(path, self.dataset):
                self.damaged[path] = damage
            else:
                self.files[path] = FileKeys.read(path, self.dataset)
        self.files = {path: self.files[path] for path in paths if path in self.files}
