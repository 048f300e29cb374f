"""A week's call list as a berth allocation instance."""

import re
from collections import defaultdict
from fractions import Fraction
from typing import Any

from pipeline.formats.limits import MAX_PROFILE_STEPS
from pipeline.formats.spreadsheets.book import Book
from pipeline.formats.spreadsheets.names import distinct_names
from pipeline.formats.spreadsheets.rows import SheetRow, places
from pipeline.formats.spreadsheets.settings import read_settings
from pipeline.formats.spreadsheets.table import SheetTable, read_each
from pipeline.formats.validation import validated
from pipeline.model.fuzzy.numbers import exact
from pipeline.model.limits import MAX_HORIZON, MAX_PROFILES
from pipeline.problems.tbap.formats import layouts
from pipeline.problems.tbap.formats.calls import call_rows, crane_limits, window
from pipeline.problems.tbap.formats.profiles import Shape, profile_shapes, profile_value
from pipeline.problems.tbap.formats.quay import QuaySheets
from pipeline.problems.tbap.instance import TbapInstance

LAYOUT = layouts.CALL_LIST
_MOST_PROFILE_ROWS = 50_000


def accepts(book: Book, table: SheetTable) -> bool:
    """Not a plan, which may well show arrivals beside its starts."""
    plan = SheetTable.find(table.sheet, layouts.BERTH_PLAN, table.spelling)
    return table.layout is LAYOUT and ("moves" in table or bool(plan.missing))


def read(book: Book, table: SheetTable, name: str) -> TbapInstance:
    settings = read_settings(book)
    rows, clock = call_rows(table, settings)
    names, quay = distinct_names(rows, "vessel"), QuaySheets(book, settings, clock)
    listed: dict[str, list[SheetRow]] = defaultdict(list)
    for row in book.named_rows(layouts.PROFILES, _MOST_PROFILE_ROWS):
        listed[names.one(row, "vessel")].append(row)
    needs = quay.needs()
    if to_build := [row for row in rows if row.text("vessel") not in listed]:
        table.require("moves", "max_cranes cranes")
        if not all(row.has("moves_per_hour") for row in to_build):
            needs["moves_per_hour"] = "of one crane, such as 25"
    settings.require(book.place, "call list", needs)
    profiles = _Profiles(quay)

    def vessel(row: SheetRow) -> dict[str, Any]:
        own = listed.get(row.text("vessel"))
        return {
            **window(row, clock, settings),
            "profiles": read_each(own, lambda at: profiles.listed(at, row))
            if own
            else profiles.built(row),
            "berths": quay.allowed_berths(row),
        }

    vessels = read_each(rows, vessel)
    last_finish = max(v["latest_start"] + len(p["cranes"]) for v in vessels for p in v["profiles"])
    data = {"name": settings.name or name, "vessels": vessels, **quay.data(names, last_finish)}
    return validated(TbapInstance, data, book.place, places({"vessels": rows} | quay.rows))


class _Profiles:
    def __init__(self, quay: QuaySheets) -> None:
        self.settings, self.clock, self.prices = quay.settings, quay.clock, quay.prices
        self.most_cranes, self.steps_per_shift = quay.most_cranes, quay.steps_per_shift
        self.steps_so_far = 0

    def built(self, call: SheetRow) -> list[dict[str, Any]]:
        """The least gang is kept even if the quay lacks the cranes, so that this gets explained."""
        hours, (least, most) = self._work_hours(call), crane_limits(call)
        work = hours * 3600 / self.clock.step_seconds
        if work > least * MAX_HORIZON:
            raise call.fault(
                f"{call.shows('moves')} moves take more steps than the limit of {MAX_HORIZON:,}. "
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
        shape = cranes_per_step(row), offset
        if row.has("value"):
            return self._profile(row, shape, Fraction(0)) | {"value": row.count("value")}
        known = call.has("moves") and (call.has("moves_per_hour") or self.settings.moves_per_hour)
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
        moves, unit = call.whole("moves"), call.quantity("moves", whole=True)[1]
        if unit == "TEU":
            raise call.fault("moves are given in TEU, but a crane's work is counted in lifts.")
        rate = call.amount("moves_per_hour") if call.has("moves_per_hour") else None
        if moves < 0:
            raise call.fault(f"moves is {moves}, but cannot be negative.")
        if rate is not None and rate <= 0:
            raise call.fault(f"moves_per_hour is {rate:g}, but must be above 0.")
        return moves / exact(rate or self.settings.moves_per_hour or 1)


def cranes_per_step(row: SheetRow) -> tuple[int, ...]:
    """A cell such as "3 3 3 2"."""
    text = row.text("cranes")
    counts = re.split(r"[\s,;|/-]+", text.strip("[]() "))
    if text.startswith("-") or not all(re.fullmatch("[0-9]{1,5}", count) for count in counts):
        raise row.fault(f'cranes is "{text[:60]}", but must list the cranes per step: 3 3 3 2.')
    return tuple(map(int, counts))
