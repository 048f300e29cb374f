"""The berth allocation formats that researchers hold, recognised by content."""

from typing import Any

from pipeline.problems.bap.formats.literature import barcelona, discrete_berths
from pipeline.toolkit.documents.read_options import ReadOptions


def read(content: object, place: str, options: ReadOptions) -> dict[str, Any] | None:
    if isinstance(content, dict) and barcelona.recognises(content):
        return barcelona.read(content, place)
    if isinstance(content, str) and discrete_berths.recognises(content):
        return discrete_berths.read(content, place)
    return None
