"""Which column is which, whatever its case, spacing, unit or synonym."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from pipeline.formats.spreadsheets.sheets import CellValue

HEADER_WITHIN = 50  # Rows from the top.

UNITS = {
    spelling: unit
    for unit, spellings in {
        "seconds": "s sec secs second seconds",
        "minutes": "min mins minute minutes",
        "hours": "h hr hrs hour hours",
        "days": "d day days",
        "steps": "step steps",
        "TEU": "teu teus",
    }.items()
    for spelling in spellings.split()
}
SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}

# Words that may trail a column's name without changing its meaning.
_SUFFIX_WORDS = {
    *UNITS,
    "in",
    "no",
    "nr",
    "number",
    "name",
    "date",
    "time",
    "utc",
    "gmt",
    "local",
    "lt",
}
_GUESSED = 1000  # Added to the rank of a guess, so that any synonym is a closer match.
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


class Heading(NamedTuple):
    """A header cell that names a column. A lower rank is a closer match."""

    rank: int
    position: int
    unit: str | None
    last_word: str


def words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", text))
    return re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", text).casefold())


def key(text: str) -> str:
    return "".join(words(text))


@lru_cache(maxsize=4096)
def _readings(text: str) -> list[tuple[str, str | None]]:
    """The keys that a header may stand for, the fullest first, each with its unit."""
    text = unicodedata.normalize("NFKC", text)
    whole, bare = words(text), words(_BRACKETS.sub(" ", text))
    noted = [words(note) for note in _BRACKETS.findall(text)]
    in_brackets = next((UNITS.get(note[-1]) for note in noted if 0 < len(note) <= 2), None)
    readings: list[tuple[str, str | None]] = []
    for left, unit in ((whole, None), (bare, in_brackets)):
        readings.append(("".join(left), unit))
        while len(left) > 1 and left[-1] in _SUFFIX_WORDS:
            unit, left = unit or UNITS.get(left[-1]), left[:-1]
            readings.append(("".join(left), unit))
    return readings


@dataclass(frozen=True, eq=False)
class Layout:
    """A kind of table. Each column lists its synonyms, the likeliest first.

    Each entry of ``needs`` is a column that must be there, or several of which one must.
    """

    title: str
    columns: Mapping[str, str]
    needs: tuple[str, ...]
    sheet_names: str = ""
    # Columns of names and lists. A cell such as "1,2" there says nothing about the decimal mark.
    texts: str = ""
    moments: str = ""  # Columns of dates and times.
    example: str = ""  # A header that would do, for messages.
    # What a column means unless one of some others stands beside it.
    alone: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    @cached_property
    def _synonyms(self) -> dict[str, tuple[str, int]]:
        return {
            key(synonym): (column, rank)
            for column, synonyms in self.columns.items()
            for rank, synonym in reversed(list(enumerate([column, *synonyms.split(",")])))
            if synonym
        }

    def match(self, header: Sequence[CellValue]) -> dict[str, list[Heading]]:
        """For each column that the row names, the cells that do so, the best first."""
        texts = {at: c for at, c in enumerate(header) if isinstance(c, str) and 0 < len(c) < 100}
        found: dict[str, list[Heading]] = defaultdict(list)
        for position, text in texts.items():
            for shortened, (name, unit) in enumerate(_readings(text)):
                column, rank = self._synonyms.get(name, ("", 0))
                if column and not (column == "low" and _means_minutes(name, text, texts)):
                    rank = 2 * rank + bool(shortened)
                    found[column].append(Heading(rank, position, unit, words(text)[-1]))
                    break
        for column, (companions, meaning) in self.alone.items():
            if column in found and not any(other in found for other in companions.split()):
                found[meaning] += [at._replace(rank=at.rank + _GUESSED) for at in found.pop(column)]
        return {column: sorted(headings) for column, headings in found.items()}

    def missing(self, found: Mapping[str, object]) -> list[str]:
        return [need for need in self.needs if not any(one in found for one in need.split())]

    def names_sheet(self, name: str) -> bool:
        return key(name).removesuffix("s") in (
            key(own).removesuffix("s") for own in self.sheet_names.split(",") if own
        )


def _means_minutes(name: str, text: str, header: Mapping[int, str]) -> bool:
    """In "duration min", min is a minimum only beside a "duration max"."""
    if not name.endswith("min") or len(words(text)) < 2:
        return False
    sibling = name.removesuffix("min") + "max"
    return not any(sibling == other for cell in header.values() for other, _ in _readings(cell))
