from pipeline.toolkit.spreadsheets.headers import Layout

LAYOUT = Layout(
    "gate plan", {"truck": "", "start": ""}, needs=("truck", "start"), example="truck,start"
)


def row_reader(book, ranked, stale):
    return lambda row: {"truck": row.text("truck"), "start": row.amount("start")}
