from pipeline.toolkit.spreadsheets.headers import Layout

from .. import GateInstance, Truck

LAYOUT = Layout(
    "queue",
    {"truck": "lorry", "duration": ""},
    needs=("truck", "duration"),
    texts="truck",
    example="truck,duration",
)


def accepts(book, table):
    return table.layout is LAYOUT


def read(book, table, name):
    rows = table.filled_rows(100)
    trucks = [Truck(name=row.text("truck"), duration=row.amount("duration")) for row in rows]
    return GateInstance(name=name, trucks=trucks)
