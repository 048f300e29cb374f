"""A kind of row that a results folder holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa


@dataclass(frozen=True)
class Dataset:
    """A folder of Parquet files, and the SQL table of the same name.

    A column that is a list of structs becomes an SQL table of its own. If there is a column
    ``status``, a row in which it is "error" gives way to a later row with the same key.
    """

    name: str
    key: str  # The column that identifies a row: 16 hexadecimal digits, as from ``digest``.
    schema: pa.Schema
    # For each column that an earlier release did not write: SQL that gives its value.
    when_empty: Mapping[str, str] = field(default_factory=dict)

    @property
    def nested(self) -> list[str]:
        return [
            column.name
            for column in self.schema
            if pa.types.is_list(column.type) and pa.types.is_struct(column.type.value_type)
        ]

    def table(self, rows: list[dict[str, Any]]) -> pa.Table:
        """Rows as Arrow. A column that a row leaves out is null."""
        return pa.Table.from_pylist(rows, schema=self.schema)
