"""A kind of row that a results folder holds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa


@dataclass(frozen=True)
class Dataset:
    """A folder of Parquet files, and the SQL table of the same name.

    A column that is a list of structs becomes an SQL table of its own, and so does such a list
    within those structs, whose rows carry the first field of the row that holds them. If there is
    a column ``status``, a row in which it is "error" gives way to a later row with the same key.
    """

    name: str
    key: str  # The column that identifies a row: 16 hexadecimal digits, as from ``digest``.
    schema: pa.Schema
    # For each column that an earlier release did not write: SQL that gives its value.
    when_empty: Mapping[str, str] = field(default_factory=dict)

    @property
    def nested(self) -> list[str]:
        return _lists_of_rows(self.schema)

    @property
    def nested_twice(self) -> dict[str, tuple[str, str]]:
        """For each list within the rows of a column: the column, and its rows' first field."""
        row_types = {column: self.schema.field(column).type.value_type for column in self.nested}
        return {
            inner: (column, fields[0].name)
            for column, fields in row_types.items()
            for inner in _lists_of_rows(fields)
        }

    def table(self, rows: list[dict[str, Any]]) -> pa.Table:
        """Rows as Arrow. A column that a row leaves out is null."""
        return pa.Table.from_pylist(rows, schema=self.schema)


def _lists_of_rows(fields: Iterable[pa.Field]) -> list[str]:
    lists = (each for each in fields if pa.types.is_list(each.type))
    return [each.name for each in lists if pa.types.is_struct(each.type.value_type)]
