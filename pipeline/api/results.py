"""A results folder, which a notebook shows as the comparison that ends a sweep."""

from collections.abc import Sequence
from typing import Any

import duckdb
import pyarrow as pa

from pipeline.analysis.caveats import caveats
from pipeline.analysis.compare import comparison_tables
from pipeline.analysis.comparison import Grouping
from pipeline.analysis.study import Study
from pipeline.api.arguments import checked, one_of
from pipeline.api.tables import Tables
from pipeline.model.errors import InputError
from pipeline.model.wording import listed
from pipeline.results import reader


class QueryError(InputError, duckdb.Error):
    """Bad SQL. Scripts that catch DuckDB's errors still catch it."""


class Results(reader.Results):
    """The runs of a folder, or of one sweep into it, as SQL tables."""

    @checked(sql=one_of("a query in SQL", str))
    def arrow(self, sql: str = "FROM runs", parameters: Sequence[Any] = ()) -> pa.Table:
        """The answer to a query, for ``to_pandas()``, ``polars.from_arrow`` and the like."""
        try:
            return super().arrow(sql, parameters)
        except duckdb.ConnectionException:
            raise QueryError("these results are closed. Call read_results again.") from None
        except (duckdb.ProgrammingError, duckdb.DataError) as error:
            tables = listed(self.tables, 20)
            raise QueryError(f"the query failed. {error}\nThe tables are {tables}.") from None

    def __repr__(self) -> str:
        return f"<Results in {self.folder}>"

    def _repr_html_(self) -> str | None:
        with reader.Results(self.folder, self.run_ids) as results:
            if not results.rows("SELECT 1 FROM runs LIMIT 1"):
                return None
            study = Study.of(results)
            tables = comparison_tables(study, Grouping(), brief=True)
            return Tables(tables, [], caveats(study))._repr_html_()
