"""A week's call list as a tactical berth allocation instance."""

from collections import defaultdict
from fractions import Fraction
from typing import Any

from pipeline.model.fuzzy.numbers import exact
from pipeline.model.limits import MAX_HORIZON, MAX_PROFILES
from pipeline.problems.tbap.formats import layouts
from pipeline.problems.tbap.formats.calls import (
    actual_stay,
    mention_limits_not_kept,
    require_latest_starts,
    window,
)
from pipeline.problems.tbap.formats.crane_text import cranes_per_step
from pipeline.problems.tbap.formats.quay import QuaySheets
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.profiles import Shape, profile_shapes, profile_value
from pipeline.toolkit.call_lists.call_list import CallList, holds_calls
from pipeline.toolkit.call_lists.layout import CALL_LIST, CAPACITY
from pipeline.toolkit.call_lists.unread import refuse_lone_times, refuse_more_moves
from pipeline.toolkit.call_lists.work import CallWork
from pipeline.toolkit.documents.limits import MAX_PROFILE_STEPS
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.rows import SheetRow, places
from pipeline.toolkit.spreadsheets.table import SheetTable, read_each

LAYOUT = CALL_LIST
MORE_LAYOUTS = (layouts.BERTHS, CAPACITY, layouts.FLOWS, layouts.HOUSEKEEPING, layouts.PROFILES)
_MOST_PROFILE_ROWS = 50_000


def accepts(book: Book, table: SheetTable) -> bool:
    return holds_calls(table)


def read(book: Book, table: SheetTable, name: str) -> TbapInstance:
    calls, faults = CallList(book, table), book.faults
    settings, work, quay = calls.settings, CallWork(calls), QuaySheets(calls)
    listed: dict[str, list[SheetRow]] = defaultdict(list)
    profile_rows = book.named_rows(layouts.PROFILES, _MOST_PROFILE_ROWS)
    faults.each(profile_rows, lambda row: listed[calls.names.one(row, "vessel")].append(row))
    needs, has_windows, has_work = quay.needs(), require_latest_starts(calls), True
    refuse_lone_times(table, faults)
    if to_build := [row for row in calls.rows if calls.name(row) not in listed]:
        has_work = table.has_any("moves discharge load")
        has_unread_moves = refuse_more_moves(table, faults)
        with faults.collecting():
            real_quay = "Without moves, --problem bap takes each stay from the list."
            table.require(
                *["moves discharge load"] * (not has_unread_moves),
                cure=real_quay * table.has_any("due handling"),
            )
        if not all(row.has("moves_per_hour") for row in to_build):
            needs["moves_per_hour"] = "of one crane", 25
    settings.require(book, "call list", needs)
    profiles = _Profiles(quay, work)

    def own_profiles(row: SheetRow) -> dict[str, Any]:
        if own := listed.get(calls.name(row)):
            return {"profiles": read_each(own, lambda at: profiles.listed(at, row))}
        return {"profiles": profiles.built(row)} if has_work else {}

    vessels = [
        faults.merged(
            row,
            lambda row: window(calls, row) if has_windows else {},
            own_profiles,
            lambda row: {"berths": quay.allowed_berths(row)},
            lambda row: actual_stay(calls, work, row),
        )
        for row in calls.rows
    ]
    ends = (
        v.get("latest_start", 0) + len(p["cranes"]) for v in vessels for p in v.get("profiles", ())
    )
    data = {"name": settings.name or name, "vessels": vessels}
    with faults.collecting():
        data |= quay.data(calls.names, max(ends, default=1))
    faults.raise_any()
    work.mention_choices()
    mention_limits_not_kept(calls, "To plan with them, add --problem bap.")
    return validated(TbapInstance, data, book.place, places({"vessels": calls.rows} | quay.rows))


class _Profiles:
    def __init__(self, quay: QuaySheets, work: CallWork) -> None:
        self.settings, self.clock, self.prices = quay.settings, quay.clock, quay.prices
        self.most_cranes, self.steps_per_shift = quay.most_cranes, quay.steps_per_shift
        self.work, self.steps_so_far = work, 0

    def built(self, call: SheetRow) -> list[dict[str, Any]]:
        """The least gang is kept even if the quay lacks the cranes, so that this gets explained."""
        hours, (least, most) = self._work_hours(call), self.work.crane_limits(call)
        work = hours * 3600 / self.clock.step_seconds
        if work > least * MAX_HORIZON:
            raise call.fault(
                f"{self.work.moves(call)} moves take more steps than the limit of {MAX_HORIZON:,}. "
                "Check moves and --moves-per-hour, or use longer steps."
            )
        most = max(least, min(most, self.most_cranes))
        profiles = []
        for shape in profile_shapes(work, least, most, self.steps_per_shift):
            profiles.append(self._profile(call, shape, hours))
            if len(profiles) > MAX_PROFILES:
                cure = "Narrow its crane limits, or use longer steps."
                raise call.fault(f"gives more profiles than the limit of {MAX_PROFILES:,}. {cure}")
        return profiles

    def listed(self, row: SheetRow, call: SheetRow) -> dict[str, Any]:
        offset = row.whole("shift_offset") if row.has("shift_offset") else None
        if offset is not None and not 0 <= offset < self.steps_per_shift:
            raise row.fault(
                f"shift_offset is {offset}, but a shift has steps 0 … {self.steps_per_shift - 1}. "
                "Tell the length of a shift with --shift-hours."
            )
        shape = cranes_per_step(row, self.clock.step_hours), offset
        if row.has("value"):
            return self._profile(row, shape, Fraction(0)) | {"value": row.count("value")}
        rate = call.has("moves_per_hour") or self.settings.moves_per_hour
        known = rate and self.work.has_moves(call)
        return self._profile(row, shape, self._work_hours(call) if known else Fraction(0))

    def _profile(self, row: SheetRow, shape: Shape, work_hours: Fraction) -> dict[str, Any]:
        cranes, offset = shape
        self.steps_so_far += len(cranes)
        if self.steps_so_far > MAX_PROFILE_STEPS:
            cause = f"all profiles together pass the limit of {MAX_PROFILE_STEPS:,} steps"
            raise row.fault(f"{cause}. Use longer steps.")
        value = profile_value(cranes, float(work_hours), self.clock.step_hours, self.prices)
        return {"cranes": cranes, "value": value, "shift_offset": offset}

    def _work_hours(self, call: SheetRow) -> Fraction:
        # With no rate the list is refused anyway. This one lets its other faults show.
        rate = self.work.own_rate(call) or self.settings.moves_per_hour or 1000
        return self.work.moves(call) / exact(rate)
