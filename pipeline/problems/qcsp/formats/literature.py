"""The crane scheduling formats that researchers hold, recognised by content.

There are four: brackets, one field a line, a time for each bay, and the JSON of qcspgen.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import Field, field_validator

from pipeline.model.errors import InputError, notify
from pipeline.model.fields import Count, Record, Time, Whole
from pipeline.model.limits import MAX_CRANES, MAX_PAIRS, MAX_TASKS
from pipeline.model.options import option
from pipeline.problems.qcsp.formats.number_lists import FILLER, NUMBER, ListReader
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.documents.validation import validated

_Pair = tuple[int, int]

# A list that begins with a number and holds several, and then the start of another.
_BRACKETS_OPENING = re.compile(rf"{FILLER}\[\s*+(?:[0-9]++[^0-9\[\]>:]*+){{4,14}}[\]>]{FILLER}\[")
_HEADER_FIELDS = "tasks, bays, pairs, 0, cranes, travel time, margin"

# Also with a field too few or too many, which then gets a precise message.
_FIELD_LINES_OPENING = re.compile(rf"{FILLER}(?:(?>{NUMBER})(?![0-9]){FILLER}){{4,7}}\[")
_SCALARS = ("count of tasks", "count of bays", "count of cranes", "travel time", "safety margin")

_BAY_TIMES = re.compile(r"\s*+\d{1,5}\s++\d{1,3}(?:\s++\d{1,12}(?:\.\d{1,12})?)++\s*+", re.ASCII)

_PER_TASK = Field(min_length=1, max_length=MAX_TASKS)
_PER_CRANE = Field(min_length=1, max_length=MAX_CRANES)
_Pairs = Annotated[tuple[tuple[Whole, Whole], ...], Field(max_length=MAX_PAIRS)]


def read(content: object, place: str, options: ReadOptions) -> dict[str, Any] | None:
    if isinstance(content, dict) and _is_qcspgen(content):
        return _read_qcspgen(content, place)
    if isinstance(content, str):
        source = ListReader(content, place)
        if _is_brackets(source):
            return read_brackets(source, options.pairs_from)  # The others count from 1.
        if _is_field_lines(source):
            return _read_field_lines(source)
        if _is_bay_times(content):
            return _read_bay_times(content, place)
    return None


@dataclass(frozen=True)
class _ListedVessel:
    """Holds what every format gives: parallel lists, and pairs of tasks that count from 1."""

    place: str
    durations: Sequence[float]
    bays: Sequence[float]
    ready: Sequence[float]
    first_bays: Sequence[float]
    travel_time: float
    safety_margin: float
    precedence: Sequence[_Pair]
    non_simultaneous: Sequence[_Pair] = ()

    def __post_init__(self) -> None:
        self._require_equal("task", durations=self.durations, bays=self.bays)
        self._require_equal("crane", ready_times=self.ready, first_bays=self.first_bays)
        for i, j in (*self.precedence, *self.non_simultaneous):
            if not 1 <= min(i, j) <= max(i, j) <= len(self.bays):
                raise InputError(
                    f"{self.place}: the pair [{i}, {j}] names a task that does not exist. "
                    f"Tasks count from 1 to {len(self.bays)}."
                )

    def compare_header(
        self, tasks: float | None, bays: float | None, cranes: float | None, pairs: float | None
    ) -> None:
        """Say where the header's counts disagree with the lists, which are what we trust."""
        counts = (
            ("tasks", tasks, len(self.bays)),
            ("cranes", cranes, len(self.first_bays)),
            ("pairs", pairs, len(self.precedence)),
        )
        differences = [
            f"{stated} {what} (the lists hold {listed})"
            for what, stated, listed in counts
            if stated not in (None, listed)
        ]
        if bays is not None and self.bays and max(self.bays) > bays:
            differences.append(f"{bays} bays (the lists reach bay {max(self.bays)})")
        if differences:
            notify(f"{self.place}: the header says {', '.join(differences)}. Using the lists.")

    def to_data(self) -> dict[str, Any]:
        cranes = zip(self.first_bays, self.ready, strict=True)
        tasks = zip(self.bays, self.durations, strict=True)
        return {
            "problem": "qcsp",
            "travel_time": self.travel_time,
            "safety_margin": self.safety_margin,
            "cranes": [
                {"name": f"QC{k}", "bay": bay, "ready": ready}
                for k, (bay, ready) in enumerate(cranes, 1)
            ],
            "tasks": [
                {"name": str(i), "bay": bay, "duration": duration}
                for i, (bay, duration) in enumerate(tasks, 1)
            ],
            "precedence": [[str(i), str(j)] for i, j in self.precedence],
            "non_simultaneous": [[str(i), str(j)] for i, j in self.non_simultaneous],
        }

    def _require_equal(self, owner: str, **lists: Sequence[float]) -> None:
        if len({len(values) for values in lists.values()}) > 1:
            sizes = " but ".join(f"{len(v)} {name.replace('_', ' ')}" for name, v in lists.items())
            raise InputError(f"{self.place}: lists {sizes}. Each {owner} needs one of both.")


def _is_brackets(source: ListReader) -> bool:
    return bool(_BRACKETS_OPENING.match(source.raw))


def read_brackets(source: ListReader, pairs_from: int | None) -> dict[str, Any]:
    """Read a run of lists, broken over lines anywhere.

    [tasks, bays, pairs, 0, cranes, travel time, margin] [durations] [bays] [ready] [first bays] [i,
    j] [i, j] …
    """
    tasks, bay_count, pair_count, _, cranes, travel_time, margin = _header(source)
    durations, bays = source.times_and_bays("durations", "bays")
    ready, first_bays = source.times_and_bays("ready times", "first bays")
    pairs = list(source.pairs())
    source.finish()
    # The lists are judged first, since the pairs are judged by them.
    vessel = _ListedVessel(
        source.place, durations, bays, ready, first_bays, travel_time, margin, ()
    )
    shift = 1 - _first_number(source.place, pairs, bays, pairs_from) if pairs else 0
    vessel = replace(vessel, precedence=[(i + shift, j + shift) for i, j in pairs])
    vessel.compare_header(tasks, bay_count, cranes, pair_count)
    return vessel.to_data()


def _header(source: ListReader) -> list[float]:
    written = source.flat_list("header")
    header = source.numbers(written, "header", 7)
    if len(header) != 7:
        cause = f"the header holds {len(header)} numbers, but needs 7: {_HEADER_FIELDS}."
        raise source.fault(written.offset, cause)
    if header[3] != 0:
        raise source.fault(
            written.offset,
            f"the header's fourth number is {header[3]}, and we know its meaning only when it is "
            "0. If it counts non-simultaneous pairs, give those in one of our own formats.",
        )
    return header


def _first_number(
    place: str, pairs: Sequence[_Pair], bays: Sequence[float], given: int | None
) -> int:
    """Tell whether the pairs count from 0 or from 1."""
    lowest, highest = min(map(min, pairs)), max(map(max, pairs))
    allowed = (0, 1) if given is None else (given,)
    possible = [first for first in allowed if first <= lowest and highest < first + len(bays)]
    if not possible:
        counted = "" if given is None else f" that count from {given} ({option('pairs_from')})"
        raise InputError(
            f"{place}: the pairs name tasks {lowest} to {highest}, "
            f"which does not fit {len(bays)} tasks{counted}."
        )
    if lowest == 0 or highest == len(bays):
        return possible[0]
    shown = _shown_by_bays(pairs, bays)
    if given is None:
        if shown is None:
            raise InputError(
                f"{place}: the file does not show whether its pairs count from 0 or from 1. "
                f"Say which, with {option('pairs_from', 0)} or {option('pairs_from', 1)}."
            )
        return shown
    if shown not in (None, given):
        notify(f"{place}: counting pairs from {given} as asked, but the bays suggest {shown}.")
    return given


def _shown_by_bays(pairs: Sequence[_Pair], bays: Sequence[float]) -> int | None:
    """Return the first number under which the pairs join tasks of one bay, as nearly all do.

    A close call shows nothing, and gives None.
    """
    across = [sum(bays[i - first] != bays[j - first] for i, j in pairs) for first in (0, 1)]
    fewer, more = sorted(across)
    if more > 3 * fewer and 5 * fewer <= len(pairs):
        return across.index(fewer)
    return None


def _is_field_lines(source: ListReader) -> bool:
    return bool(_FIELD_LINES_OPENING.match(source.raw))


def _read_field_lines(source: ListReader) -> dict[str, Any]:
    """Read one field a line, with optional // comments.

    tasks, bays, cranes, travel time, margin, [durations], [bays], [[i, j], …], [ready], [first
    bays]
    """
    tasks, bay_count, cranes, travel_time, margin = map(source.scalar, _SCALARS)
    durations, bays = source.times_and_bays("durations", "bays")
    source.take("[", "list of pairs")
    pairs = list(source.pairs())
    source.take("]", 'closing "]" of the list of pairs')
    ready, first_bays = source.times_and_bays("ready times", "first bays")
    source.finish()
    vessel = _ListedVessel(
        source.place, durations, bays, ready, first_bays, travel_time, margin, pairs
    )
    vessel.compare_header(tasks, bay_count, cranes, None)
    return vessel.to_data()


def _is_bay_times(text: str) -> bool:
    if len(text) > 30 * MAX_TASKS or not _BAY_TIMES.fullmatch(text):
        return False
    bays, cranes, *times = text.split()
    return len(times) == int(bays) and 0 < int(cranes) <= MAX_CRANES


def _read_bay_times(text: str, place: str) -> dict[str, Any]:
    """Read Jooken's layout: the number of bays, the number of cranes, and a time for each bay.

    Cranes cannot cross, but take no time to travel and keep no margin.
    """
    _, count, *times = text.split()
    cranes, bays = range(1, int(count) + 1), range(1, len(times) + 1)
    vessel = _ListedVessel(
        place, list(map(float, times)), bays, [0] * len(cranes), cranes, 0, 0, ()
    )
    return vessel.to_data()


class _QcspgenFile(Record):
    """Lists qcspgen's keys. Any other is refused: it may stand for a rule that we would drop."""

    header: Any = None
    name: str | None = None
    n: Count | None = None
    b: Count | None = None
    q: Count | None = None
    p: Annotated[tuple[Time, ...], _PER_TASK]
    l: Annotated[tuple[Whole, ...], _PER_TASK]  # noqa: E741
    Phi: _Pairs = ()
    Psi: _Pairs = ()
    r: Annotated[tuple[Time, ...], _PER_CRANE] | None = None
    l0: Annotated[tuple[Whole, ...], _PER_CRANE]
    t: Annotated[tuple[Time, ...], _PER_CRANE]
    s: Count

    @field_validator("t", mode="before")
    @classmethod
    def _one_for_all(cls, travel_times: Any) -> Any:
        return travel_times if isinstance(travel_times, list | tuple) else [travel_times]


def _is_qcspgen(data: dict[Any, Any]) -> bool:
    return "problem" not in data and len(data.keys() & {"p", "l", "Phi", "Psi", "l0"}) >= 3


def _read_qcspgen(data: dict[Any, Any], place: str) -> dict[str, Any]:
    """Read the JSON of Jiang Hang Chen's qcspgen generator."""
    file = validated(_QcspgenFile, data, place)
    if len(set(file.t)) > 1:
        times = ", ".join(f"{time:g}" for time in file.t)
        raise InputError(
            f"{place}: t gives the cranes different travel times ({times}), and we do not model "
            "cranes of different speeds. Give them all the same one."
        )
    ready = file.r or [0] * len(file.l0)
    vessel = _ListedVessel(
        place, file.p, file.l, ready, file.l0, file.t[0], file.s, file.Phi, file.Psi
    )
    vessel.compare_header(file.n, file.b, file.q, None)
    return vessel.to_data() | ({"name": file.name} if file.name else {})
