"""A file of whole numbers that begins with its counts of vessels and of berths."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from pipeline.model.errors import InputError, NotAnInstance
from pipeline.model.wording import counted
from pipeline.problems.bap import limits
from pipeline.toolkit.documents.validation import shown

_COMMENT = re.compile(r"(?:#|//).*")
_OPENING = re.compile(r"\s*+[0-9]{1,9}\s++[0-9]{1,9}\s++[-0-9]")
_WHOLE = re.compile(r"[0-9]{1,18}")
_MOST_NUMBERS = 2 * limits.MAX_VESSELS * limits.MAX_BERTHS


class Entry(NamedTuple):
    value: int
    line: int


class RowShape(NamedTuple):
    """What one line of a published file holds."""

    title: str
    width: int


def recognises(text: str) -> bool:
    """The crane formats that begin with bare numbers go on with brackets."""
    beginning = _COMMENT.sub("", text[:10_000])
    return bool(_OPENING.match(beginning)) and "[" not in beginning


class NumberFile:
    def __init__(self, text: str, place: str) -> None:
        self.place = place
        lines = enumerate(_COMMENT.sub("", text).split("\n"), 1)
        words = [(word, number) for number, line in lines for word in line.split()]
        (self.vessels, self.berths), body = (int(word) for word, _ in words[:2]), words[2:]
        self._widths = list(Counter(line for _, line in body).items())
        # Other files of numbers may lie in a folder of instances, and are no fault of the user's.
        self._surely_meant = body[0][1] > words[1][1] and any(
            abs(width - self.vessels) <= 1 for _, width in self._widths[:2]
        )
        for (_, line), count, noun, most in (
            (words[0], self.vessels, "vessels", limits.MAX_VESSELS),
            (words[1], self.berths, "berths", limits.MAX_BERTHS),
        ):
            if not 1 <= count <= most:
                raise self.fault(line, f"counts {count:,} {noun}, but we take 1 to {most:,}.")
        if len(body) > _MOST_NUMBERS:
            raise self.fault(body[_MOST_NUMBERS][1], "holds more numbers than any instance has.")
        for word, line in body:
            if not _WHOLE.fullmatch(word):
                raise self.fault(line, f"{shown(word)} is not a whole number of 0 or more.")
        self.entries = [Entry(int(word), line) for word, line in body]
        self._taken = 0

    def fault(self, line: int, cause: str) -> InputError:
        return (InputError if self._surely_meant else NotAnInstance)(
            f"{self.place}, line {line}: {cause}"
        )

    def share_of_lines(self, rows: Sequence[RowShape]) -> float:
        """How many lines are as wide as these rows. 0 if lines were broken in other places."""
        pairs = zip(rows, self._widths, strict=False)
        fitting = [row.width == width for row, (_, width) in pairs]
        share = sum(fitting) / len(fitting)
        unbroken = max(width for _, width in self._widths) >= self.vessels
        return share if unbroken and share > 0.5 else 0

    def require_lines(self, rows: Sequence[RowShape]) -> None:
        """One number too few would shift all that follow, so find it where lines are rows."""
        if self.share_of_lines(rows):
            self._surely_meant = True
            for row, (line, width) in zip(rows, self._widths, strict=False):
                if width != row.width:
                    cause = f"holds {counted(width, 'number')}, but {row.title} need {row.width}."
                    raise self.fault(line, f"{cause} {self.counts}")

    @property
    def counts(self) -> str:
        vessels, berths = counted(self.vessels, "vessel"), counted(self.berths, "berth")
        return f"The file counts {vessels} and {berths}."

    def take(self, row: RowShape) -> list[Entry]:
        found = self.entries[self._taken : self._taken + row.width]
        if len(found) < row.width:
            cause = f"the file ends after {len(found)} of the {row.width} numbers for {row.title}."
            raise self.fault(self.entries[-1].line, f"{cause} {self.counts} Is it cut short?")
        self._taken += row.width
        return found

    def rest(self) -> list[Entry]:
        return self.entries[self._taken :]
