"""CSV and JSON: raw values under plain keys, written as they come."""

import csv
import json
import math
from collections.abc import Iterable, Sequence
from datetime import date, time
from decimal import Decimal
from typing import Any, TextIO

from pipeline.toolkit.documents.escaping import csv_cell
from pipeline.toolkit.tables.model import TableRow


def write_csv(keys: Sequence[str], rows: Iterable[TableRow], out: TextIO) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(csv_cell, keys))
    writer.writerows([_cell(row.get(key)) for key in keys] for row in rows)


def write_json(keys: Sequence[str], rows: Iterable[TableRow], out: TextIO) -> None:
    out.write("[")
    for number, row in enumerate(rows):
        out.write(",\n " if number else "\n ")
        out.write(json.dumps({key: _plain(row.get(key)) for key in keys}))
    out.write("\n]\n")


def _cell(value: Any) -> Any:
    value = _plain(value)
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    return csv_cell(value)


def _plain(value: Any) -> Any:
    """Return a value as JSON holds it, which has no infinity and no NaN."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float | Decimal):
        if not math.isfinite(value):
            return None
        whole = int(value)
        exact = isinstance(value, Decimal) or abs(whole) < 2**53
        return whole if exact and value == whole else float(value)
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.isoformat() if isinstance(value, date | time) else str(value)
