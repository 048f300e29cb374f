"""The crane scheduling formats that researchers hold, recognised by content."""

from typing import Any

from pipeline.problems.qcsp.formats.literature import bay_times, brackets, field_lines, qcspgen
from pipeline.problems.qcsp.formats.literature.lists import Source
from pipeline.toolkit.documents.read_options import ReadOptions


def read(content: object, place: str, options: ReadOptions) -> dict[str, Any] | None:
    if isinstance(content, dict) and qcspgen.recognises(content):
        return qcspgen.read(content, place)
    if isinstance(content, str):
        source = Source(content, place)
        if brackets.recognises(source):
            return brackets.read(source, options.pairs_from)  # The others count from 1.
        if field_lines.recognises(source):
            return field_lines.read(source)
        if bay_times.recognises(content):
            return bay_times.read(content, place)
    return None
