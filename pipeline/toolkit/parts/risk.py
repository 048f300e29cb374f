"""What a problem declares about its replays: which figures are stored, and how they are shown."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pyarrow as pa

from pipeline.toolkit.tables.model import Column

Replay = dict[str, Any]  # A row of ``replays``.


class ComparedFigure(NamedTuple):
    """A figure that is set against the baseline's, in percent."""

    key: str
    title: str
    # Counts may be 0 on an instance, so their totals are compared, not each instance's ratio.
    of_totals: bool = False


class Detail(NamedTuple):
    """A table with several rows for each replay."""

    name: str  # By which a user asks for it.
    only_for: str  # Told to a user who asks for it in vain.
    # The title and the rows, from the replays and whether people will read them.
    rows: Callable[[Sequence[Replay], bool], tuple[str, list[Replay]]]
    columns: Sequence[Column]
    by_default: bool = False


@dataclass(frozen=True, kw_only=True)
class Risk:
    # Raise it with any change to what a replay finds, so that stored replays are done again.
    revision: int
    stored: Mapping[str, pa.DataType]  # Its columns of ``replays``.
    of_plan: Sequence[Column]  # The table with a row for each replay.
    averaged: Sequence[Column]  # The summary over seeds and instances,
    compared: Sequence[ComparedFigure]  # of which the report names the last.
    meaning: str  # A note under the tables.
    notes: Callable[[Sequence[Replay]], list[str]] = lambda _: []  # Further ones, where needed.
    verdict: str  # What a row of the summary comes to, as a format string.
    panels: Sequence[Column]  # Of the chart, for one instance.
    pooled_panels: Sequence[Column]  # For several, whose objectives do not add up.
    details: Sequence[Detail] = ()
    derived: Callable[[Replay], Replay] = lambda _: {}  # More figures to average.
