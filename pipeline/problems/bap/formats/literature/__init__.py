"""The berth allocation formats that researchers hold, recognised by content."""

from typing import Any

from pipeline.problems.bap.formats.literature import barcelona, cordeau, kramer
from pipeline.problems.bap.formats.literature.numbers import NumberFile, recognises
from pipeline.toolkit.documents.read_options import ReadOptions


def read(content: object, place: str, options: ReadOptions) -> dict[str, Any] | None:
    if isinstance(content, dict) and barcelona.recognises(content):
        return barcelona.read(content, place)
    if isinstance(content, str) and recognises(content):
        file = NumberFile(content, place)
        return (cordeau if _is_cordeau(file) else kramer).read(file).to_data()
    return None


def _is_cordeau(file: NumberFile) -> bool:
    """The lengths of the lines tell, even in a broken file. Failing that, Cordeau's spans do."""
    as_cordeau, as_kramer = (file.share_of_lines(each.rows(file)) for each in (cordeau, kramer))
    return cordeau.has_spans(file) if as_cordeau == as_kramer else as_cordeau > as_kramer
