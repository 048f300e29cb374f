"""The crane scheduling formats that researchers hold, recognised by content."""

from typing import Any

from pipeline.problems.qcsp.formats.literature import brackets, field_lines, qcspgen
from pipeline.problems.qcsp.formats.literature.lists import Source


def read_literature(
    content: object, place: str, pairs_from: int | None = None
) -> dict[str, Any] | None:
    """Instance data from a file's text or its parsed JSON. None if it is in no such format.

    ``pairs_from`` is 0 or 1, and concerns the bracket format only: the others count from 1.
    """
    if isinstance(content, dict) and qcspgen.recognises(content):
        return qcspgen.read(content, place)
    if isinstance(content, str):
        source = Source(content, place)
        if brackets.recognises(source):
            return brackets.read(source, pairs_from)
        if field_lines.recognises(source):
            return field_lines.read(source)
    return None
