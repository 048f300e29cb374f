"""A week's call list, and the sheets beside it, as a tactical berth allocation instance.

A tactical week has windows, and none of a real quay's limits. A terminal's reader shares all but
``read`` and the profiles.
"""

import math
from collections import defaultdict
from datetime import datetime
from fractions import Fraction
from typing import Any

from pipeline.model.errors import InputError, notify
from pipeline.model.fuzzy.numbers import exact
from pipeline.model.limits import MAX_BERTHS, MAX_FLOWS, MAX_HORIZON, MAX_PROFILES
from pipeline.model.options import option
from pipeline.model.wording import listed
from pipeline.problems.tbap.formats import layouts
from pipeline.problems.tbap.formats.crane_text import cranes_per_step
from pipeline.problems.tbap.generator import housekeeping
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.profiles import Prices, Shape, profile_shapes, profile_value
from pipeline.toolkit.call_lists.call_list import CallList, holds_calls
from pipeline.toolkit.call_lists.layout import CALL_LIST, CAPACITY
from pipeline.toolkit.call_lists.unread import (
    possible_limits,
    refuse_lone_times,
    refuse_more_moves,
    sounds_like_limit,
)
from pipeline.toolkit.call_lists.work import CallWork
from pipeline.toolkit.documents.limits import MAX_PROFILE_STEPS
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.names import Names, distinct_names
from pipeline.toolkit.spreadsheets.rows import SheetRow, places
from pipeline.toolkit.spreadsheets.table import SheetTable, read_each

LAYOUT = CALL_LIST
MORE_LAYOUTS = (layouts.BERTHS, CAPACITY, layouts.FLOWS, layouts.HOUSEKEEPING, layouts.PROFILES)
_MOST_PROFILE_ROWS = 50_000

_COLUMNS_OF_REAL_QUAYS = (
    "length draught beam air_draught deadweight due deadline tidal handling preferred importance "
    "low_rate high_rate low_moves high_moves"
)
_OPTIONS_OF_REAL_QUAYS = (
    "quay gap mooring_hours changeover_hours late_price channel_depth clearance rate_range"
)


def accepts(book: Book, table: SheetTable) -> bool:
    return holds_calls(table)


def read(book: Book, table: SheetTable, name: str) -> TbapInstance:
    calls, faults = CallList(book, table), book.faults
    settings, work, quay = calls.settings, CallWork(calls), QuaySheets(calls)
    rows_of: dict[str, list[SheetRow]] = defaultdict(list)
    profile_rows = book.named_rows(layouts.PROFILES, _MOST_PROFILE_ROWS)
    faults.each(profile_rows, lambda row: rows_of[calls.names.one(row, "vessel")].append(row))
    needs, has_windows, has_work = quay.needs(), require_latest_starts(calls), True
    refuse_lone_times(table, faults)
    if to_build := [row for row in calls.rows if calls.name(row) not in rows_of]:
        has_work = table.has_any("moves discharge load")
        has_unread_moves = refuse_more_moves(table, faults)
        with faults.collecting():
            real_quay = f"Without moves, {option('problem', 'bap')} takes each stay from the list."
            table.require(
                *["moves discharge load"] * (not has_unread_moves),
                cure=real_quay * table.has_any("due handling"),
            )
        if not all(row.has("moves_per_hour") for row in to_build):
            needs["moves_per_hour"] = "of one crane", 25
    settings.require(book, "call list", needs)
    profiles = _Profiles(quay, work)

    def own_profiles(row: SheetRow) -> dict[str, Any]:
        if own := rows_of.get(calls.name(row)):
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
    mention_limits_not_kept(calls, f"To plan with them, add {option('problem', 'bap')}.")
    return validated(TbapInstance, data, book.place, places({"vessels": calls.rows} | quay.rows))


def require_latest_starts(calls: CallList) -> bool:
    if calls.settings.max_wait is not None or calls.table.has_any("latest_start max_wait"):
        return True
    calls.faults.add(
        f'{calls.table.place}: the call list has no column "latest_start". Add it, or allow every '
        f"vessel the same wait with {option('max_wait')}.",
        max_wait=24,
        example=True,
    )
    return False


def window(calls: CallList, row: SheetRow) -> dict[str, Any]:
    """Return ``name``, ``arrival`` and ``latest_start``. Rounding only narrows the window."""
    name, column, arrival = calls.name(row), calls.arrival_column(row), calls.arrival(row)
    latest, until = calls.latest_start(row) or (row.step("latest_start", calls.clock), "")
    vessel = f'vessel "{name}"'
    if row.has("actual_start") or (row.has("actual_arrival") and math.floor(latest) < arrival):
        latest = max(latest, Fraction(math.ceil(arrival)))  # What has happened is not refused.
    if latest < arrival:
        what = f"has latest_start {until} before arrival {row.shows(column)}"
        cure = f"Widen its window, or plan with {option('problem', 'bap')}."
        raise row.fault(f"{vessel} {what}. {cure}")
    dated = isinstance(row.moment(column), datetime)
    if dated and latest < 0:
        raise row.fault(f"{vessel} must start by {until}, which is before {option('starts_at')}.")
    if math.floor(latest) < arrival:
        raise row.fault(
            f"{vessel} may start from {row.shows(column)} to {until}, but no step begins then. "
            f"Widen its window, shorten {option('step_hours')}, "
            f"or move the steps with {option('starts_at')}."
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
    if berths := book.named_table(layouts.BERTHS) if book.options.berths is None else None:
        headers += possible_limits(berths)
    lost = [f'"{header}"' for header in headers]
    for sheet in book.unread_sheets:
        header = SheetTable.find(sheet, layouts.BERTHS, book.spelling).header
        if any(map(sounds_like_limit, [sheet.name, *header])):
            lost.append(f'the sheet "{sheet.name}"')
    lost += map(option, calls.settings.given(_OPTIONS_OF_REAL_QUAYS.split()))
    if isinstance(names := calls.settings.berths, tuple) and all(":" in name for name in names):
        lost.append(f"the lengths in {option('berths')}")
    if lost:
        notify(f"{book.place}: a tactical plan does not keep {listed(lost, 20)}. {cure}".strip())


class QuaySheets:
    """Reads all of a week but its vessels: berths, housekeeping, capacity and flows."""

    def __init__(self, calls: CallList) -> None:
        book, settings = self.book, self.settings = calls.book, calls.settings
        self.clock = calls.clock
        self.prices = Prices(**settings.given(Prices.model_fields))
        from_sheet = book.options.berths is None
        self.berth_rows = book.named_rows(layouts.BERTHS, MAX_BERTHS) if from_sheet else []
        self.capacity_rows = book.named_rows(CAPACITY, MAX_HORIZON)
        self.flow_rows = book.named_rows(layouts.FLOWS, MAX_FLOWS)
        given = settings.berths or ()
        names = [f"B{k + 1}" for k in range(given)] if isinstance(given, int) else given
        self.berths = (
            distinct_names(self.berth_rows, "berth") if self.berth_rows else Names("berth", names)
        )

    @property
    def rows(self) -> dict[str, list[SheetRow]]:
        return {"berths": self.berth_rows, "flows": self.flow_rows}

    def needs(self) -> dict[str, tuple[str, object]]:
        """Return the options without which there is no quay."""
        berths = {} if self.berth_rows else {"berths": ("a count, or names such as North,South", 2)}
        return {**berths, "crane_capacity": ("the number of cranes on the quay", 8)}

    @property
    def most_cranes(self) -> int:
        exceptions = [row.whole("cranes") for row in self.capacity_rows]
        return max([self.settings.crane_capacity or 0, *exceptions])

    @property
    def steps_per_shift(self) -> int:
        hours, step = self.settings.shift_hours or self.clock.step_hours, self.clock.step_hours
        if abs(hours / step - round(hours / step)) > 1e-4 or hours < step / 2:
            raise InputError(
                f"{self.book.place}: a shift of {hours:g} hours is no whole number of "
                f"{step:g}-hour steps. Change {option('shift_hours')} or {option('step_hours')}."
            )
        return round(hours / step)

    def allowed_berths(self, row: SheetRow) -> list[str] | None:
        return self.berths.several(row, "only_berths") or None if self.berths.names else None

    def data(self, vessels: Names, last_finish: int) -> dict[str, Any]:
        """Return the quay's data. Unless set, the horizon ends with the last possible stay."""
        horizon = self.settings.horizon or last_finish
        if horizon > MAX_HORIZON:
            raise InputError(
                f"{self.book.place}: the last stay may end at step {horizon:,}, but the limit of "
                f"the horizon is {MAX_HORIZON:,}. Use longer steps."
            )
        berths = self.book.faults.each(self.berth_rows, lambda row: self._berth(row, horizon)) or [
            {"name": name, "opens": 0, "closes": horizon} for name in self.berths.names
        ]
        return {
            "note": self.settings.note,
            "horizon": horizon,
            "steps_per_shift": self.steps_per_shift,
            "step_hours": self.clock.step_hours,
            "starts_at": self.clock.starts_at,
            "crane_capacity": self._capacity(horizon),
            "berths": berths,
            "housekeeping_cost": self._housekeeping(),
            "flows": self.book.faults.each(self.flow_rows, lambda row: _flow(row, vessels)),
        }

    def _berth(self, row: SheetRow, horizon: int) -> dict[str, Any]:
        opens = row.step("opens", self.clock) if row.has("opens") else None
        closes = row.step("closes", self.clock) if row.has("closes") else None
        if opens is not None and closes is not None and closes < opens:
            raise row.fault(f"closes at {row.shows('closes')}, before it opens.")
        first = max(0, math.ceil(opens or 0))
        end = max(first, horizon if closes is None else math.floor(closes))
        return {"name": row.text("berth"), "opens": first, "closes": end}

    def _capacity(self, horizon: int) -> int | list[int] | None:
        """Return the crane capacity, step by step if a sheet varies it.

        Fewer cranes hold for every step that they touch, and more for those that they fill.
        """
        usual = self.settings.crane_capacity or 0
        capacity: list[int | None] = [None] * horizon
        for row in self.capacity_rows:
            start, until = row.step("from", self.clock), row.step("until", self.clock)
            if until <= start:
                raise row.fault("until must be later than from.")
            cranes = row.whole("cranes")
            down, up = (math.floor, math.ceil) if cranes < usual else (math.ceil, math.floor)
            steps = slice(max(0, down(start)), max(0, up(until)))
            capacity[steps] = [cranes if c is None else min(c, cranes) for c in capacity[steps]]
        return [usual if c is None else c for c in capacity] if self.capacity_rows else usual

    def _housekeeping(self) -> list[list[float]]:
        number = {name: k for k, name in enumerate(self.berths.names)}
        costs = [list(row) for row in housekeeping(len(number))]
        given: dict[tuple[int, int], float] = {}
        for row in self.book.named_rows(layouts.HOUSEKEEPING, MAX_BERTHS**2):
            pair = number[self.berths.one(row, "from")], number[self.berths.one(row, "to")]
            if pair in given:
                raise row.fault("this pair of berths has a cost already. Keep one row.")
            given[pair] = row.amount("cost")
        for (source, target), cost in given.items():
            costs[source][target] = cost
            costs[target][source] = given.get((target, source), cost)
        return costs


def _flow(row: SheetRow, vessels: Names) -> dict[str, Any]:
    ends = {end: vessels.one(row, end) for end in ("from", "to")}
    return {**ends, "containers": row.count("containers")}


class _Profiles:
    """Gives each call its profiles, built from its moves or listed in a sheet."""

    def __init__(self, quay: QuaySheets, work: CallWork) -> None:
        self.settings, self.clock, self.prices = quay.settings, quay.clock, quay.prices
        self.most_cranes, self.steps_per_shift = quay.most_cranes, quay.steps_per_shift
        self.work, self.steps_so_far = work, 0

    def built(self, call: SheetRow) -> list[dict[str, Any]]:
        """Build a call's profiles from its moves and its crane limits."""
        # The least gang is kept even if the quay lacks the cranes, so that this gets explained.
        hours, (least, most) = self._work_hours(call), self.work.crane_limits(call)
        work = hours * 3600 / self.clock.step_seconds
        if work > least * MAX_HORIZON:
            raise call.fault(
                f"{self.work.moves(call)} moves take more steps than the limit of {MAX_HORIZON:,}. "
                f"Check moves and {option('moves_per_hour')}, or use longer steps."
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
                f"Tell the length of a shift with {option('shift_hours')}."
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
