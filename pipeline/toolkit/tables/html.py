"""A table as a notebook shows it."""

from pipeline.model.html import html_table
from pipeline.toolkit.tables.model import Table


def markup(table: Table) -> str:
    places = {column.key: place for place, column in enumerate(table.columns)}
    return html_table(
        table.title,
        [column.heading for column in table.columns],
        table.cells(),
        table.numeric(),
        groups=[column.group for column in table.columns],
        bold={(row, places[key]) for row, key in table.best if key in places},
        notes=table.footnotes(),
    )
