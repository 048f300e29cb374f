"""The files of Cordeau, Laporte, Legato and Moccia (2005), read as the discrete problem.

n, m; m rows of n handling times; m rows of opening, closing and span; n arrivals; n deadlines.
The lengths of berths and vessels follow, which the discrete problem ignores.
"""

from pipeline.problems.bap.formats.literature.discrete_week import DiscreteWeek
from pipeline.problems.bap.formats.literature.numbers import Entry, NumberFile, RowShape

_FORBIDDING = 0


def rows(file: NumberFile) -> list[RowShape]:
    berths = range(1, file.berths + 1)
    return [
        *(RowShape(f"the handling times at berth {k}", file.vessels) for k in berths),
        *(RowShape(f"the opening, closing and span of berth {k}", 3) for k in berths),
        RowShape("the arrivals", file.vessels),
        RowShape("the deadlines", file.vessels),
    ]


def has_spans(file: NumberFile) -> bool:
    first = file.vessels * file.berths
    found = file.entries[first : first + 3 * file.berths]
    windows = zip(found[::3], found[1::3], found[2::3], strict=False)
    return len(found) == 3 * file.berths and all(_spans(*window) for window in windows)


def read(file: NumberFile) -> DiscreteWeek:
    file.require_lines(rows(file))
    *by_berth, arrivals, deadlines = map(file.take, rows(file))
    times, windows = by_berth[: file.berths], by_berth[file.berths :]
    openings, closings, _ = zip(*windows, strict=True)
    handling = list(zip(*times, strict=True))
    return DiscreteWeek(file, openings, closings, arrivals, deadlines, handling, _FORBIDDING)


def _spans(opening: Entry, closing: Entry, span: Entry) -> bool:
    return closing.value - opening.value == span.value > 0
