"""When cranes are out and places are closed, from the sheets ``maintenance`` and ``capacity``."""

import math
import re
from itertools import pairwise

from pipeline.model.errors import notify
from pipeline.model.options import option
from pipeline.problems.bap import limits
from pipeline.problems.bap.formats.sheets import layouts
from pipeline.problems.bap.formats.sheets.other_sheets import rows_of, tables_named_for
from pipeline.problems.bap.formats.sheets.quays import ListedCrane, ListedQuay
from pipeline.toolkit.call_lists.call_list import CallList
from pipeline.toolkit.call_lists.layout import CAPACITY
from pipeline.toolkit.spreadsheets.names import Names
from pipeline.toolkit.spreadsheets.rows import SheetRow

_CRANE_NUMBER = re.compile(r"(?:crane|qc|sts|gantry|gc)?[ #-]*0*(\d+)", re.IGNORECASE)


def add_maintenance(calls: CallList, quays: list[ListedQuay], cranes: list[ListedCrane]) -> None:
    book = calls.book
    rows = [row for t in tables_named_for(book, layouts.MAINTENANCE) for row in rows_of(book, t)]
    capacity = rows_of(book, book.named_table(CAPACITY))
    if not quays:
        return
    names = _Resources(quays, cranes)
    calls.faults.each(rows, lambda row: names.close(row, _period(calls, row)))
    counts = calls.faults.each(capacity, lambda r: (_period(calls, r, "until"), r.whole("cranes")))
    if counts and cranes:
        _follow_capacity(counts, cranes)
        notify(
            f"{capacity[0].sheet.place}: names no cranes, so those furthest right are taken out."
        )
        if max(count for _, count in counts) > len(cranes):
            more = f"Raise {option('crane_capacity')}, and list the times with fewer"
            notify(
                f"{capacity[0].sheet.place}: no more than {len(cranes)} cranes are used. {more}."
            )


def _period(calls: CallList, row: SheetRow, end: str = "to") -> dict[str, int] | None:
    """Return every step that the row's period touches, or None if it is over before step 0."""
    first, last = calls.period(row, end)
    if last == first:
        raise row.fault(f"{end} must be later than from.")
    start, finish = (
        min(max(0, step), limits.MAX_STEP) for step in (math.floor(first), math.ceil(last))
    )
    return {"start": start, "finish": finish} if start < finish else None


class _Resources:
    def __init__(self, quays: list[ListedQuay], cranes: list[ListedCrane]) -> None:
        self._quays, self._cranes = {quay.name: quay for quay in quays}, cranes
        self._berths = {
            p.name: quay for quay in quays if not quay.is_continuous for p in quay.places
        }
        places, named = [*self._berths, *self._quays], [crane.name for crane in cranes]
        self._names = {
            "crane": Names("crane", named),
            "berth": Names("berth", places),
            "quay": Names("quay", places),
            "what": Names("crane or berth", [*named, *places]),
        }
        for name in named:
            if number := _CRANE_NUMBER.fullmatch(name):
                for alias in ("{}", "QC{}", "QC {}", "QC0{}", "Crane {}", "STS{}", "STS {}"):
                    self._names["crane"].add_alias(alias.format(number[1]), name)
                    if alias != "{}":
                        self._names["what"].add_alias(alias.format(number[1]), name)

    def close(self, row: SheetRow, period: dict[str, int] | None) -> None:
        if row.has("crane") and not self._cranes:
            return  # No vessel has named cranes, or their number is still to be given.
        # Beside a crane, a berth or a quay only says where that crane stands.
        column = next(filter(row.has, ("crane", "what", "berth", "quay")), None)
        metres = {
            k: round(row.metres(c)) for k, c in (("from", "left"), ("to", "right")) if row.has(c)
        }
        if column is None and not (metres and len(self._quays) == 1):
            raise row.fault("names no crane, berth or quay.")
        named = self._names[column].several(row, column) if column else list(self._quays)
        for name in named if period else ():
            assert period is not None
            cranes = [crane for crane in self._cranes if crane.name == name]
            if cranes and column in ("crane", "what"):
                cranes[0].out.append(period)
            elif name in self._berths:
                self._berths[name].closed.append(period | {"berth": name})
            else:
                self._quays[name].closed.append(period | metres)


def _follow_capacity(
    counts: list[tuple[dict[str, int] | None, int]], cranes: list[ListedCrane]
) -> None:
    periods = [(period["start"], period["finish"], count) for period, count in counts if period]
    for start, finish in pairwise(sorted({step for *ends, _ in periods for step in ends})):
        left = min((n for first, end, n in periods if first <= start < end), default=len(cranes))
        for crane in cranes[max(0, left) :]:
            crane.out.append({"start": start, "finish": finish})
