"""Which keys a dataset holds, and in which part."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.results.dataset import Dataset
from pipeline.results.keys import Keys, Mask, joined, keys_from
from pipeline.results.parts import damage_of, field_paths, list_parts, open_part


def keys_and_failures(table: pa.Table, dataset: Dataset) -> tuple[Keys, Mask]:
    keys = keys_from(table[dataset.key].to_pylist())
    if "status" not in table.column_names:
        return keys, np.zeros(len(keys), bool)
    return keys, np.array(pc.equal(table["status"], "error").to_pylist(), bool)


@dataclass(frozen=True)
class PartKeys:
    done: Keys  # Sorted.
    failed: Keys  # Sorted.
    values: int  # Cells, nested ones included: a measure of the memory that the part takes.
    outdated: bool  # It lacks a column, or a nested field, of today's schema.

    @classmethod
    def read(cls, path: Path, dataset: Dataset) -> Self:
        with open_part(path) as part:
            columns = [name for name in (dataset.key, "status") if name in part.schema_arrow.names]
            keys, failed = keys_and_failures(part.read(columns, use_threads=False), dataset)
            groups = [part.metadata.row_group(i) for i in range(part.num_row_groups)]
            outdated = bool(field_paths(dataset.schema) - field_paths(part.schema_arrow))
        values = sum(g.column(i).num_values for g in groups for i in range(g.num_columns))
        return cls(np.sort(keys[~failed]), np.sort(keys[failed]), values, outdated)


class Index:
    """Parts never change, so each is read once."""

    def __init__(self, folder: Path, dataset: Dataset) -> None:
        self.folder = folder / dataset.name
        self.dataset = dataset
        self.parts: dict[Path, PartKeys] = {}
        self.damaged: dict[Path, str] = {}

    def refresh(self) -> None:
        while True:
            with suppress(FileNotFoundError):  # A writer compacted the folder under us.
                return self._read(list_parts(self.folder))

    def done(self) -> Keys:
        """The sorted keys of the rows that did not fail."""
        keys = joined(part.done for part in self.parts.values())
        keys.sort()
        return keys

    def doubled(self) -> Keys:
        """The sorted keys that stand in more than one row."""
        keys = joined(keys for part in self.parts.values() for keys in (part.done, part.failed))
        keys.sort()
        return np.unique(keys[1:][keys[1:] == keys[:-1]])

    def _read(self, paths: list[Path]) -> None:
        self.damaged = {}
        for path in paths:
            if path in self.parts:
                continue
            if damage := damage_of(path, self.dataset):
                self.damaged[path] = damage
            else:
                self.parts[path] = PartKeys.read(path, self.dataset)
        self.parts = {path: self.parts[path] for path in paths if path in self.parts}
