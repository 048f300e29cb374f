"""Which figures of a replay each problem shows, and under which headings."""

from collections.abc import Sequence
from typing import NamedTuple

from pipeline.formats.tables import Column


class ComparedFigure(NamedTuple):
    """A figure that is set against the baseline's, in percent."""

    key: str
    title: str
    # Counts may be 0 on an instance, so their totals are compared, not each instance's ratio.
    of_totals: bool = False


class Measures(NamedTuple):
    of_plan: Sequence[Column]
    averaged: Sequence[Column]
    changes: Sequence[ComparedFigure]
    meaning: str
    # What a row of the summary comes to, as a format string.
    verdict: str


def _makespan(key: str, group: str = "") -> Column:
    return Column(key, spec=".1f", group=group)


_ON_TIME = Column("deadline_chance", "by deadline", ".1%")
_VALUE = Column("planned", "net value", ",.0f")
_DELAY = Column("delay", spec=".1f", group="steps")
_WAITING = Column("waiting", spec=".1f", group="steps")
_MISSES = (
    Column("avoidable_misses", "avoidable", ".2f", "missed windows"),
    Column("unavoidable_misses", "unavoidable", ".2f", "missed windows"),
)

MEASURES = {
    "qcsp": Measures(
        of_plan=(
            _makespan("planned"),
            *(_makespan(key, "fuzzy makespan") for key in ("low", "mode", "high")),
            *(_makespan(key, "sampled") for key in ("mean", "median", "p90")),
            _ON_TIME,
        ),
        averaged=(
            *(_makespan(key, "makespan") for key in ("planned", "mean", "p90")),
            Column("overrun_percent", "p90 over plan %", "+.1f"),
            _ON_TIME,
        ),
        changes=(ComparedFigure("mean", "mean makespan"), ComparedFigure("p90", "90th percentile")),
        meaning="p90 is the makespan that nine samples in ten stay within.",
        verdict=(
            "have a 90th percentile {overrun_percent:+.1f}% from the makespan that they promise"
        ),
    ),
    "tbap": Measures(
        of_plan=(
            _VALUE,
            _DELAY,
            Column("delay_p90", "delay p90", ".1f", "steps"),
            _WAITING,
            *_MISSES,
        ),
        averaged=(_VALUE, _DELAY, _WAITING, *_MISSES),
        changes=(
            ComparedFigure("planned", "net value"),
            ComparedFigure("avoidable_misses", "avoidable misses", of_totals=True),
        ),
        meaning=(
            "Delay counts from the planned start and waiting from the arrival, summed over "
            "vessels. A miss is unavoidable when the vessel arrives too late for any plan."
        ),
        verdict=(
            "miss {avoidable_misses:.1f} windows each that need not be missed, and "
            "{unavoidable_misses:.1f} that no plan could keep"
        ),
    ),
}
