"""The files of Lalla-Ruiz, and those of Kramer, Lalla-Ruiz, Iori and Voß (2019).

n; m; n arrivals; m openings; n rows of m handling times; m closings; n deadlines; and in Kramer's
files n weights.
"""

from pipeline.model.wording import counted
from pipeline.problems.bap.formats.literature.discrete_week import DiscreteWeek
from pipeline.problems.bap.formats.literature.numbers import NumberFile, RowShape

_FORBIDDING = 99999


def rows(file: NumberFile) -> list[RowShape]:
    """Up to the closings. From there on, copies differ in where their lines end."""
    vessels = range(1, file.vessels + 1)
    return [
        RowShape("the arrivals", file.vessels),
        RowShape("the openings", file.berths),
        *(RowShape(f"the handling times of vessel {i}", file.berths) for i in vessels),
    ]


def read(file: NumberFile) -> DiscreteWeek:
    file.require_lines(rows(file))
    arrivals, openings, *handling = map(file.take, rows(file))
    closings = file.take(RowShape("the closings", file.berths))
    deadlines = file.take(RowShape("the deadlines", file.vessels))
    weights = file.rest()
    if all(entry.value == deadlines[-1].value for entry in weights):
        weights = []  # Some copies repeat the deadline more often than there are vessels.
    elif len(weights) != file.vessels:
        raise file.fault(
            weights[0].line,
            f"the deadlines are followed by {counted(len(weights), 'number')}, but by none or by "
            f"{file.vessels} weights in a whole file. {file.counts} Is a number missing or extra?",
        )
    return DiscreteWeek(
        file, openings, closings, arrivals, deadlines, handling, _FORBIDDING, weights
    )
