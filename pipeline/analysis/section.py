"""A part of the report, apart from how the page shows it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pipeline.toolkit.drawing.style import Painter
from pipeline.toolkit.tables import Table


class Chart(NamedTuple):
    paint: Painter  # A figure about 5.4 inches wide shares a line; a wider one has its own.
    description: str  # For those who cannot see it.


@dataclass(frozen=True)
class Section:
    """All text is plain text: the page escapes it."""

    title: str
    introduction: str = ""
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    findings: Sequence[str] = ()  # Sentences for the top of the page.
