"""Which column is which, whatever its case, spacing, unit or synonym."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.spreadsheets.sheets import CellValue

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
_LENGTH_UNITS = dict.fromkeys(("m", "mtr", "mtrs", "metres", "meters", "metre", "meter"), "metres")
_LENGTH_UNITS |= dict.fromkeys(("ft", "feet"), "feet") | {"cm": "centimetres"}
HEADER_UNITS = UNITS | _LENGTH_UNITS
METRES_IN = {"metres": 1, "feet": 0.3048, "centimetres": 0.01}
SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}

# Words that may trail a column's name without changing its meaning.
_SUFFIX_WORDS = {
    *HEADER_UNITS,
    "in",
    "no",
    "nr",
    "number",
    "name",
    "date",
    "time",
    "datetime",
    "timestamp",
    "utc",
    "gmt",
    "local",
    "lt",
}
GUESSED = 1000  # Added to the rank of a guess, so that any synonym is a closer match.
NAMED = -1  # The rank of a header that the user names.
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
    """Reduce a name to what counts in comparing it: no case, accents, spaces or signs."""
    return "".join(words(text))


@lru_cache(maxsize=4096)
def _readings(text: str) -> list[tuple[str, str | None]]:
    """Return the keys that a header may stand for, the fullest first, each with its unit."""
    text = unicodedata.normalize("NFKC", text)
    every, bare = words(text), words(_BRACKETS.sub(" ", text))
    noted = [words(note) for note in _BRACKETS.findall(text)]
    in_brackets = next((HEADER_UNITS.get(note[-1]) for note in noted if 0 < len(note) <= 2), None)
    readings: list[tuple[str, str | None]] = []
    for left, unit in ((every, None), (bare, in_brackets)):
        readings.append(("".join(left), unit))
        while len(left) > 1 and left[-1] in _SUFFIX_WORDS:
            unit, left = unit or HEADER_UNITS.get(left[-1]), left[:-1]
            readings.append(("".join(left), unit))
    return readings


@lru_cache(maxsize=16)
def _choices(named: tuple[str, ...], ignored: tuple[str, ...]) -> dict[str, list[str]]:
    """Map the key of each header that an option names to our columns that it holds."""
    choices: dict[str, list[str]] = {key(header): [] for header in ignored}
    for ours, _, theirs in (pair.partition("=") for pair in named):
        choices.setdefault(key(theirs), []).append(ours)
    return choices


@dataclass(frozen=True, eq=False)
class Layout:
    """A kind of table. Each column lists its synonyms, the likeliest first.

    Its own name comes before them, unless it is among them.

    Each entry of ``needs`` is a column that must be there, or several of which one must.
    """

    title: str
    columns: Mapping[str, str]
    needs: tuple[str, ...]
    fallbacks: str = ""  # Columns that meet a need only where no other sheet does without them.
    sheet_names: str = ""
    # Columns of names and lists. A cell such as "1,2" there says nothing about the decimal mark.
    texts: str = ""
    moments: str = ""  # Columns of dates and times.
    several: str = ""  # Columns that may have several headers, as a draught fore and one aft.
    summed: str = ""  # Columns that add up all the headers which the user gives them.
    example: str = ""  # A header that would do, for messages.
    # What a column means unless one of some others stands beside it.
    alone: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    @cached_property
    def _synonyms(self) -> dict[str, tuple[str, int]]:
        found: dict[str, tuple[str, int]] = {}
        for column, synonyms in self.columns.items():
            names = synonyms.split(",")
            ranked = enumerate(names if column in names else [column, *names])
            found |= {key(name): (column, rank) for rank, name in reversed(list(ranked)) if name}
        return found

    def column_called(self, name: str) -> str | None:
        return self._synonyms.get(key(name), (None,))[0]

    def match(self, header: Sequence[CellValue], options: ReadOptions) -> dict[str, list[Heading]]:
        """Find the cells that name each of our columns, the best first."""
        texts = {at: c for at, c in enumerate(header) if isinstance(c, str) and 0 < len(c) < 100}
        found: dict[str, list[Heading]] = defaultdict(list)
        choices = _choices(options.column or (), options.ignore or ())
        for position, text in texts.items():
            if choices and (chosen := choices.get(key(text))) is not None:
                named = dict.fromkeys(filter(None, map(self.column_called, chosen)))
                heading = Heading(NAMED, position, _readings(text)[-1][1], _last_word(text))
                for column in named:
                    found[column].append(heading)
                if named or not chosen:
                    continue
            for shortened, (name, unit) in enumerate(_readings(text)):
                column, rank = self._synonyms.get(name, ("", 0))
                if column == "vessel" and unit in ("TEU", *METRES_IN):
                    break  # Its size, and not its name.
                if column and not (column == "low" and _means_minutes(name, text, texts)):
                    rank = 2 * rank + bool(shortened)
                    found[column].append(Heading(rank, position, unit, _last_word(text)))
                    break
        for column, (companions, meaning) in self.alone.items():
            if column in found and not any(other in found for other in companions.split()):
                found[meaning] += [at._replace(rank=at.rank + GUESSED) for at in found.pop(column)]
        return {
            column: sorted(headings if column in self.several.split() else _named(headings))
            for column, headings in found.items()
        }

    def missing(self, found: Container[str]) -> list[str]:
        return [need for need in self.needs if not any(one in found for one in need.split())]

    def names_sheet(self, name: str) -> bool:
        return key(name).removesuffix("s") in (
            key(own).removesuffix("s") for own in self.sheet_names.split(",") if own
        )


def _named(headings: list[Heading]) -> list[Heading]:
    return [heading for heading in headings if heading.rank == NAMED] or headings


def _last_word(text: str) -> str:
    return "".join(words(text)[-1:])


def _means_minutes(name: str, text: str, header: Mapping[int, str]) -> bool:
    """Tell whether min is a unit. In "duration min" it is, unless "duration max" is there too."""
    if not name.endswith("min") or len(words(text)) < 2:
        return False
    sibling = name.removesuffix("min") + "max"
    return not any(sibling == other for cell in header.values() for other, _ in _readings(cell))
