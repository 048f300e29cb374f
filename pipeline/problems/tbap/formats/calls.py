"""A call list as a tactical week reads it: windows, and none of a real quay's limits."""

import math
from datetime import datetime
from fractions import Fraction
from typing import Any

from pipeline.model.errors import notify
from pipeline.model.fuzzy.numbers import exact
from pipeline.model.limits import MAX_HORIZON
from pipeline.model.wording import listed
from pipeline.problems.tbap.formats.layouts import BERTHS
from pipeline.toolkit.call_lists.call_list import CallList
from pipeline.toolkit.call_lists.unread import possible_limits, sounds_like_limit
from pipeline.toolkit.call_lists.work import CallWork
from pipeline.toolkit.spreadsheets.rows import SheetRow
from pipeline.toolkit.spreadsheets.table import SheetTable

_COLUMNS_OF_REAL_QUAYS = (
    "length draught beam air_draught deadweight due deadline tidal handling preferred importance "
    "low_rate high_rate low_moves high_moves"
)
_OPTIONS_OF_REAL_QUAYS = (
    "quay gap mooring_hours changeover_hours late_price channel_depth clearance rate_range"
)


def require_latest_starts(calls: CallList) -> bool:
    if calls.settings.max_wait is not None or calls.table.has_any("latest_start max_wait"):
        return True
    calls.faults.add(
        f'{calls.table.place}: the call list has no column "latest_start". Add it, or allow every '
        "vessel the same wait with --max-wait.",
        max_wait=24,
        example=True,
    )
    return False


def window(calls: CallList, row: SheetRow) -> dict[str, Any]:
    """The keys ``name``, ``arrival`` and ``latest_start``. Rounding only narrows the window."""
    name, column, arrival = calls.name(row), calls.arrival_column(row), calls.arrival(row)
    latest, until = calls.latest_start(row) or (row.step("latest_start", calls.clock), "")
    vessel = f'vessel "{name}"'
    if row.has("actual_start") or (row.has("actual_arrival") and math.floor(latest) < arrival):
        latest = max(latest, Fraction(math.ceil(arrival)))  # What has happened is not refused.
    if latest < arrival:
        what = f"has latest_start {until} before arrival {row.shows(column)}"
        raise row.fault(f"{vessel} {what}. Widen its window, or plan with --problem bap.")
    dated = isinstance(row.moment(column), datetime)
    if dated and latest < 0:
        raise row.fault(f"{vessel} must start by {until}, which is before --starts-at.")
    if math.floor(latest) < arrival:
        raise row.fault(
            f"{vessel} may start from {row.shows(column)} to {until}, but no step begins then. "
            "Widen its window, shorten --step-hours, or move the steps with --starts-at."
        )
    if latest >= MAX_HORIZON:
        begin = f" after {calls.clock.starts_at:%Y-%m-%d}" if dated else ""
        raise row.fault(
            f"{vessel} may start as late as {until}, which is {math.floor(latest):,} steps{begin}. "
            f"The limit of the horizon is {MAX_HORIZON:,}. Check the dates, or use longer steps."
        )
    return {"name": name, "arrival": calls.vague_arrival(row), "latest_start": math.floor(latest)}


def actual_stay(calls: CallList, work: CallWork, row: SheetRow) -> dict[str, Any]:
    actual = calls.actual(row)
    if (left := work.moves_left(row)) is not None:
        rate = work.own_rate(row) or calls.settings.moves_per_hour
        actual["work_left"] = float(calls.steps_in(1) * left / exact(rate or 1))
    return {"actual": actual or None}


def mention_limits_not_kept(calls: CallList, cure: str) -> None:
    table, book = calls.table, calls.book
    known = (column for column in _COLUMNS_OF_REAL_QUAYS.split() if column in table)
    headers = [*map(table.header_of, known), *possible_limits(table)]
    if berths := book.named_table(BERTHS) if book.options.berths is None else None:
        headers += possible_limits(berths)
    lost = [f'"{header}"' for header in headers]
    for sheet in book.unread_sheets:
        header = SheetTable.find(sheet, BERTHS, book.spelling).header
        if any(map(sounds_like_limit, [sheet.name, *header])):
            lost.append(f'the sheet "{sheet.name}"')
    options = calls.settings.given(_OPTIONS_OF_REAL_QUAYS.split())
    lost += [f"--{option.replace('_', '-')}" for option in options]
    if isinstance(names := calls.settings.berths, tuple) and all(":" in name for name in names):
        lost.append("the lengths in --berths")
    if lost:
        notify(f"{book.place}: a tactical plan does not keep {listed(lost, 20)}. {cure}".strip())
