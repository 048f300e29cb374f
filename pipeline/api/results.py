"""A results folder, which a notebook shows as the comparison that ends a sweep."""

from collections.abc import Sequence
from typing import Annotated, Any

import duckdb
import pyarrow as pa

from pipeline.api.answers import Tables, as_path
from pipeline.api.calling import Location, public
from pipeline.app import results
from pipeline.app.pictures import is_page
from pipeline.app.requests import Text, field_of, must_be
from pipeline.model.errors import InputError
from pipeline.model.wording import listed

_Query = Annotated[Text, must_be("a query in SQL")]


class QueryError(InputError, duckdb.Error):
    """Bad SQL. Scripts that catch DuckDB's errors still catch it."""


class Results(results.ResultsReader):
    """The runs of a folder, or of one sweep into it, as SQL tables."""

    @public
    def arrow(self, sql: str = "FROM runs", parameters: Sequence[Any] = ()) -> pa.Table:
        """Answer a query, for ``to_pandas()``, ``polars.from_arrow`` and the like."""
        try:
            return super().arrow(field_of(_Query, "sql", sql), parameters)
        except duckdb.ConnectionException:
            raise QueryError("these results are closed. Call read_results again.") from None
        except (duckdb.ProgrammingError, duckdb.DataError) as error:
            tables = listed(self.tables, 20)
            raise QueryError(f"the query failed. {error}\nThe tables are {tables}.") from None

    @public
    def save(self, path: Location, sql: str = "FROM runs") -> None:
        """Write a query's answer as .parquet, .csv or .json, or the folder's report as .html."""
        if is_page(file := as_path(path)):
            results.write_report(self.folder, file)
        else:
            results.save_query(self.folder, field_of(_Query, "sql", sql), file, self.run_ids)

    def __repr__(self) -> str:
        return f"<Results in {self.folder}>"

    def _repr_html_(self) -> str | None:
        found = results.summarise(self.folder, self.run_ids)
        return Tables(found.for_people, [], found.warnings)._repr_html_() or None
