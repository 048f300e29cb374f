"""The files of whole numbers for discrete berths, in the order of Cordeau or that of Kramer."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from pipeline.model.errors import InputError, NotAnInstance
from pipeline.model.wording import counted
from pipeline.problems.bap import limits
from pipeline.toolkit.documents.validation import shown

_COMMENT = re.compile(r"(?:#|//).*")
_OPENING = re.compile(r"\s*+[0-9]{1,9}\s++[0-9]{1,9}\s++[-0-9]")
_WHOLE = re.compile(r"[0-9]{1,18}")
_MOST_NUMBERS = 2 * limits.MAX_VESSELS * limits.MAX_BERTHS

# The handling times that stand for "not at this berth".
_CORDEAU_FORBIDDING, _KRAMER_FORBIDDING = 0, 99999


def recognises(text: str) -> bool:
    """Tell whether a text is such a file. Crane files that begin alike go on with brackets."""
    beginning = _COMMENT.sub("", text[:10_000])
    return bool(_OPENING.match(beginning)) and "[" not in beginning


def read(text: str, place: str) -> dict[str, Any]:
    file = _NumberFile(text, place)
    return (_read_cordeau if _is_cordeau(file) else _read_kramer)(file).to_data()


class _Entry(NamedTuple):
    value: int
    line: int


class _RowShape(NamedTuple):
    """What one line of a published file holds."""

    title: str
    width: int


class _NumberFile:
    """A file of whole numbers that begins with its counts of vessels and of berths."""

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
        self.entries = [_Entry(int(word), line) for word, line in body]
        self._taken = 0

    def fault(self, line: int, cause: str) -> InputError:
        return (InputError if self._surely_meant else NotAnInstance)(
            f"{self.place}, line {line}: {cause}"
        )

    def share_of_lines(self, rows: Sequence[_RowShape]) -> float:
        """Return the share of lines as wide as these rows, or 0 if lines are broken elsewhere."""
        pairs = zip(rows, self._widths, strict=False)
        fitting = [row.width == width for row, (_, width) in pairs]
        share = sum(fitting) / len(fitting)
        unbroken = max(width for _, width in self._widths) >= self.vessels
        return share if unbroken and share > 0.5 else 0

    def require_lines(self, rows: Sequence[_RowShape]) -> None:
        """Where lines are rows, refuse one of the wrong width: it would shift all that follow."""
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

    def take(self, row: _RowShape) -> list[_Entry]:
        found = self.entries[self._taken : self._taken + row.width]
        if len(found) < row.width:
            cause = f"the file ends after {len(found)} of the {row.width} numbers for {row.title}."
            raise self.fault(self.entries[-1].line, f"{cause} {self.counts} Is it cut short?")
        self._taken += row.width
        return found

    def rest(self) -> list[_Entry]:
        return self.entries[self._taken :]


def _is_cordeau(file: _NumberFile) -> bool:
    """Tell by the lengths of the lines, even in a broken file, or else by Cordeau's spans."""
    as_cordeau, as_kramer = map(file.share_of_lines, (_cordeau_rows(file), _kramer_rows(file)))
    return _has_spans(file) if as_cordeau == as_kramer else as_cordeau > as_kramer


@dataclass(frozen=True)
class _ListedWeek:
    """What a file of discrete berths holds, whatever its order."""

    file: _NumberFile
    openings: Sequence[_Entry]
    closings: Sequence[_Entry]
    arrivals: Sequence[_Entry]
    deadlines: Sequence[_Entry]
    handling: Sequence[Sequence[_Entry]]  # By vessel, and then by berth.
    forbidding: int  # The handling time that stands for "not at this berth".
    weights: Sequence[_Entry] = ()

    def to_data(self) -> dict[str, Any]:
        windows = enumerate(zip(self.openings, self.closings, strict=True), 1)
        berths = []
        for number, (opens, closes) in windows:
            self._require_window(f"berth {number}", "opening", opens, "closing", closes)
            berths.append({"name": f"B{number}", "opens": opens.value, "closes": closes.value})
        return {
            "problem": "bap",
            "quays": [{"name": "Quay", "berths": berths}],
            "vessels": [self._vessel(index) for index in range(len(self.arrivals))],
        }

    def _vessel(self, index: int) -> dict[str, Any]:
        owner, times = f"vessel {index + 1}", self.handling[index]
        arrival, deadline = self.arrivals[index], self.deadlines[index]
        self._require_window(owner, "arrival", arrival, "deadline", deadline)
        usable = {f"B{k}": time for k, time in enumerate(times, 1) if time.value != self.forbidding}
        if not usable:
            cause = f"{owner} has {self.forbidding} at every berth, which forbids them all."
            raise self.file.fault(times[0].line, f"{cause} Give it a handling time at one.")
        if (longest := max(usable.values())).value > limits.MAX_STAY:
            cause = f"{owner} takes {longest.value:,} steps, and the limit is {limits.MAX_STAY:,}."
            raise self.file.fault(longest.line, f"{cause} {self.forbidding} forbids a berth.")
        weight = self.weights[index].value if self.weights else 1
        return {
            "name": f"V{index + 1}",
            "arrival": arrival.value,
            "deadline": deadline.value,
            "handling": {berth: time.value for berth, time in usable.items()},
            **({"prices": {"waiting": weight, "alongside": weight}} if weight != 1 else {}),
        }

    def _require_window(
        self, owner: str, begin: str, first: _Entry, end: str, last: _Entry
    ) -> None:
        has = f"{owner} has its {end} at {last.value}"
        if last.value > limits.MAX_STEP:
            raise self.file.fault(last.line, f"{has}, and the limit is {limits.MAX_STEP:,}.")
        if last.value < first.value:
            cause = f"{has}, before its {begin} at {first.value} (line {first.line})."
            raise self.file.fault(last.line, cause)


def _cordeau_rows(file: _NumberFile) -> list[_RowShape]:
    berths = range(1, file.berths + 1)
    return [
        *(_RowShape(f"the handling times at berth {k}", file.vessels) for k in berths),
        *(_RowShape(f"the opening, closing and span of berth {k}", 3) for k in berths),
        _RowShape("the arrivals", file.vessels),
        _RowShape("the deadlines", file.vessels),
    ]


def _has_spans(file: _NumberFile) -> bool:
    first = file.vessels * file.berths
    found = file.entries[first : first + 3 * file.berths]
    windows = zip(found[::3], found[1::3], found[2::3], strict=False)
    return len(found) == 3 * file.berths and all(_spans(*window) for window in windows)


def _read_cordeau(file: _NumberFile) -> _ListedWeek:
    """Read a file of Cordeau, Laporte, Legato and Moccia (2005) as the discrete problem.

    It holds n, m; m rows of n handling times; m rows of opening, closing and span; n arrivals; n
    deadlines. The lengths of berths and vessels follow, which the discrete problem ignores.
    """
    file.require_lines(_cordeau_rows(file))
    *by_berth, arrivals, deadlines = map(file.take, _cordeau_rows(file))
    times, windows = by_berth[: file.berths], by_berth[file.berths :]
    openings, closings, _ = zip(*windows, strict=True)
    handling = list(zip(*times, strict=True))
    return _ListedWeek(file, openings, closings, arrivals, deadlines, handling, _CORDEAU_FORBIDDING)


def _spans(opening: _Entry, closing: _Entry, span: _Entry) -> bool:
    return closing.value - opening.value == span.value > 0


def _kramer_rows(file: _NumberFile) -> list[_RowShape]:
    """List the rows up to the closings. From there on, copies differ in where their lines end."""
    vessels = range(1, file.vessels + 1)
    return [
        _RowShape("the arrivals", file.vessels),
        _RowShape("the openings", file.berths),
        *(_RowShape(f"the handling times of vessel {i}", file.berths) for i in vessels),
    ]


def _read_kramer(file: _NumberFile) -> _ListedWeek:
    """Read a file of Lalla-Ruiz, or of Kramer, Lalla-Ruiz, Iori and Voß (2019).

    It holds n; m; n arrivals; m openings; n rows of m handling times; m closings; n deadlines; and
    in Kramer's files n weights.
    """
    file.require_lines(_kramer_rows(file))
    arrivals, openings, *handling = map(file.take, _kramer_rows(file))
    closings = file.take(_RowShape("the closings", file.berths))
    deadlines = file.take(_RowShape("the deadlines", file.vessels))
    weights = file.rest()
    if all(entry.value == deadlines[-1].value for entry in weights):
        weights = []  # Some copies repeat the deadline more often than there are vessels.
    elif len(weights) != file.vessels:
        raise file.fault(
            weights[0].line,
            f"the deadlines are followed by {counted(len(weights), 'number')}, but by none or by "
            f"{file.vessels} weights in a whole file. {file.counts} Is a number missing or extra?",
        )
    return _ListedWeek(
        file, openings, closings, arrivals, deadlines, handling, _KRAMER_FORBIDDING, weights
    )
