"""The rows of a call list as the vessels of a real quay."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection
from typing import Any

from pipeline.model.errors import notify
from pipeline.model.options import option
from pipeline.problems.bap import limits
from pipeline.problems.bap.formats.sheets.quays import SIZES, ListedQuay, size_of
from pipeline.problems.bap.formats.sheets.rules import hourly_prices
from pipeline.toolkit.call_lists.call_list import CallList
from pipeline.toolkit.call_lists.work import CallWork
from pipeline.toolkit.documents.read_options import ends_of_range
from pipeline.toolkit.spreadsheets.names import Names
from pipeline.toolkit.spreadsheets.rows import SheetRow
from pipeline.toolkit.spreadsheets.settings import SheetSettings

_LONGEST, _DEEPEST = 470, 26  # Metres. No ship has had more.
_MONTH = 31 * 24  # Hours.
_PREFERRED_METRES = 200  # So far from its preferred place, a vessel pays one hour.
# For a vessel without moves: the first pair that its row gives is taken as its stay.
_STAYS = (
    ("berthing", "due"),
    ("likely", "due"),
    ("arrival", "due"),
    ("actual_start", "actual_departure"),
    ("actual_arrival", "actual_departure"),
    ("actual_start", "due"),
    ("actual_arrival", "due"),
)
_NOTICES = {
    "stay": "{} no moves or handling time, so the stay in the list is kept, with no named cranes.",
    "handling": "{} only a handling time, so the cranes that it needs are not set aside for it.",
    "window": "{} can no longer berth by its latest start, so that limit is dropped.",
    "late": "{} an ETD that is not after its arrival, and will be late. Check both.",
    "far": "{} an ETD more than a month after its arrival. Check the date.",
    "draught": "{} no draught, and may get any berth.",
    "feet": '{} a length or draught that no ship has. If it is in feet, add "(ft)" to the header.',
}

_Vague = float | dict[str, float]


class VesselRows:
    def __init__(
        self,
        calls: CallList,
        quays: list[ListedQuay],
        has_unread_moves: bool,
        with_work_lists: Collection[str] = (),
    ) -> None:
        # Unread moves are refused, and the options that they will need are asked for too.
        self._has_unread_moves = has_unread_moves
        self._calls, self._quays, self._work = calls, quays, CallWork(calls)
        self._settings: SheetSettings = calls.settings
        self._berths = {p.name: (q, p) for q in quays if not q.is_continuous for p in q.places}
        self._places = Names("berth or quay", [*self._berths, *(quay.name for quay in quays)])
        self._noted: dict[str, list[SheetRow]] = defaultdict(list)
        self.with_tasks = [
            r for r in calls.rows if with_work_lists and calls.name(r) in with_work_lists
        ]
        self.with_moves = [
            row
            for row in calls.rows
            if row not in self.with_tasks and (has_unread_moves or self._work.has_moves(row))
        ]
        has_handling_times = any(row.has("handling") for row in calls.rows)
        self.gives_work = bool(self.with_moves or self.with_tasks or has_handling_times)

    def most_cranes_needed(self) -> int:
        """Return the most cranes that one vessel needs at once, or 0 if none needs any."""
        rows = [*self.with_moves, *self.with_tasks]
        least = self._calls.faults.each(rows, lambda r: self._work.crane_limits(r)[0])
        return max([*least, bool(rows)])

    def read(self, setup: int) -> list[dict[str, Any]]:
        calls, table = self._calls, self._calls.table
        has_work = self.with_tasks or table.has_any(
            "moves discharge load restow moves_left handling due actual_departure"
        )
        with calls.faults.collecting():
            if not (has_work or self._has_unread_moves):
                table.require("moves", cure="An ETD or a handling time would also give each stay.")
        with calls.faults.collecting():
            if any(quay.is_continuous for quay in self._quays):
                cure = f"Without lengths, give {option('berths')} in place of {option('quay')}."
                table.require("length", cure=cure)
        readers = (
            lambda row: {"name": calls.name(row)},
            self._arrival,
            self._latest_start,
            self._departure,
            self._length,
            self._draught,
            lambda row: self._work_of(row, setup) if has_work else {},
            self._allowed,
            self._wishes,
            self._actual,
        )
        return [calls.faults.merged(row, *readers) for row in calls.rows]

    def mention_choices(self) -> None:
        calls, table = self._calls, self._calls.table
        self._work.mention_choices()
        if not (self.with_moves or self.with_tasks):
            self._noted.pop("handling", None)
        if len(self._noted["stay"]) == len(calls.rows):
            del self._noted["stay"]
            notify(
                f"{table.sheet.place}: gives no moves, so each stay is as long as the list says."
            )
        for kind, rows in self._noted.items():
            verb = "" if kind == "window" else " has" if len(rows) == 1 else " each have"
            calls.mention(rows, _NOTICES[kind].replace("{}", "{}" + verb))

    def _arrival(self, row: SheetRow) -> dict[str, Any]:
        typed, arrival = self._calls.arrival(row), self._calls.vague_arrival(row)
        if typed > limits.MAX_STEP:
            raise row.fault(f"arrives more than {limits.MAX_STEP:,} steps after the first vessel.")
        if isinstance(arrival, dict):
            return {"arrival": arrival}
        return {
            "arrival": math.ceil(arrival),
            "eta": None if typed == math.ceil(arrival) else float(typed),
        }

    def _latest_start(self, row: SheetRow) -> dict[str, Any]:
        if not (latest := self._calls.latest_start(row)):
            return {}
        first = max(0, math.ceil(self._calls.arrival(row)))
        if latest[0] < 0 or latest[0] < self._calls.arrival(row):
            self._noted["window"].append(row)
            return {}
        return {"latest_start": max(first, math.floor(latest[0]))}

    def _departure(self, row: SheetRow) -> dict[str, Any]:
        calls, times = self._calls, {}
        for column in filter(row.has, ("due", "deadline")):
            times[column] = max(0, math.floor(calls.later_step(row, column)))
        if "due" in times:
            stay = calls.later_step(row, "due") - calls.arrival(row)
            if stay <= 0 or stay > calls.steps_in(_MONTH):
                self._noted["late" if stay <= 0 else "far"].append(row)
        if times.get("deadline", math.inf) < calls.arrival(row):
            raise row.fault(f"must sail by {row.shows('deadline')}, which is before it arrives.")
        return times

    def _length(self, row: SheetRow) -> dict[str, Any]:
        if "length" not in row.cells or not (
            row.has("length") or any(q.length for q in self._quays)
        ):
            return {}
        if (length := math.ceil(row.metres("length"))) > _LONGEST:
            self._noted["feet"].append(row)
        if length < 1:
            raise row.fault(f"length is {row.shows('length')}, but must be above 0.")
        return {"length": length}

    def _draught(self, row: SheetRow) -> dict[str, Any]:
        draughts = [row.metres(each) for each in row.filled("draught")]
        has_depths = any(place.depth for quay in self._quays for place in quay.places)
        if "draught" in row.cells and has_depths and not any(draughts):
            self._noted["draught"].append(row)
        if max(draughts, default=0) > _DEEPEST and row not in self._noted["feet"]:
            self._noted["feet"].append(row)
        return {"draught": max(draughts, default=0)}

    def _work_of(self, row: SheetRow, setup: int) -> dict[str, Any]:
        calls = self._calls
        if row in self.with_tasks or self._work.has_moves(row):
            least, most = self._work.crane_limits(row)
            cranes = {"min_cranes": least, "max_cranes": min(most, limits.MAX_CRANES_A_QUAY)}
            if row in self.with_tasks:
                return cranes
            rate = self._work.own_rate(row)
            moves = _vague_moves(calls, row, self._work.moves(row), rate)
            return {"moves": moves, "moves_per_hour": rate, **cranes}
        if row.has("handling"):
            self._noted["handling"].append(row)
            return {"handling": _vague_handling(calls, row)}
        ends = next((pair for pair in _STAYS if all(map(row.has, pair))), None)
        if ends is None:
            raise row.fault(
                "gives no moves, no handling time and no ETD. Fill one in, or delete the row."
            )
        stay = calls.later_step(row, ends[1]) - calls.step(row, ends[0])
        if stay <= 0:
            times = f"{row.shows(ends[1])}, which is not after {row.shows(ends[0])}"
            raise row.fault(f"has no moves, and leaves at {times}. Correct one of them.")
        self._noted["stay"].append(row)
        # Both ends are rounded inwards, so that a vessel that berths at once keeps its ETD.
        steps = math.floor(calls.later_step(row, ends[1])) - math.ceil(calls.step(row, ends[0]))
        return {"handling": max(1, steps - setup)}

    def _allowed(self, row: SheetRow) -> dict[str, Any]:
        if not self._quays:
            return {}
        named = self._places.several(row, "only_berths")
        sizes = {size: size_of(row, size) for size in SIZES if row.has(size) and self._limits(size)}
        too_small = {
            place.name
            for quay in self._quays
            for place in quay.places
            if any(own > place.sizes.get(size, math.inf) for size, own in sizes.items())
        }
        if not too_small:
            return {"allowed": named or None}
        allowed = [
            place.name
            for quay in self._quays
            for place in quay.places
            if place.name not in too_small and (not named or {place.name, quay.name} & set(named))
        ]
        if not allowed:
            what = " and ".join(f"{size.replace('_', ' ')} {own:g}" for size, own in sizes.items())
            raise row.fault(f"no berth that it may use takes a vessel of {what}.")
        return {"allowed": list(dict.fromkeys(allowed))}

    def _limits(self, size: str) -> bool:
        return any(size in place.sizes for quay in self._quays for place in quay.places)

    def _wishes(self, row: SheetRow) -> dict[str, Any]:
        prices: dict[str, float] = {}
        if row.has("importance"):
            if not 0 < (weight := row.amount("importance")) <= 1000:
                raise row.fault(f"importance is {weight:g}, but must be above 0 and at most 1000.")
            prices = {key: weight * price for key, price in hourly_prices(self._settings).items()}
        if not (row.has("preferred") and self._quays):
            return {"prices": prices or None}
        first = self._quays[0]
        if (
            first.is_continuous
            and len(self._quays) == 1
            and not self._places.find(row.shows("preferred"))
        ):
            quay, position = first, round(row.metres("preferred"))
        else:
            name = Names("berth", self._berths).one(row, "preferred")
            quay, berth = self._berths[name]
            position = quay.spans()[quay.places.index(berth)][0]
        prices["distance"] = 1 / (_PREFERRED_METRES if quay.length else 1)
        return {"preferred": {"quay": quay.name, "position": position}, "prices": prices}

    def _actual(self, row: SheetRow) -> dict[str, Any]:
        actual = self._calls.actual(row)
        if actual and row.has("position"):
            actual["position"] = round(row.metres("position"))
        if "berth" in actual:
            actual["berth"] = self._places.nearest(row, "berth")
        if (left := self._work.moves_left(row)) is not None:
            actual["moves_left"] = left
        return {"actual": actual or None}


def _vague_moves(calls: CallList, row: SheetRow, moves: int, own_rate: float | None) -> _Vague:
    """Return the moves, as a fuzzy number if the row or an option gives a range.

    A rate is crisp in the model. So slower cranes count as more moves at the likely rate.
    """
    low, high = _ends(row, "moves", moves, (moves, moves), row.tally)
    usual, for_all = calls.settings.moves_per_hour, calls.settings.rate_range
    if rate := own_rate or usual:
        scale = rate / (usual or rate)  # A vessel with a rate of its own varies as much as others.
        given = (scale * for_all[0], scale * for_all[1]) if for_all else (rate, rate)
        if for_all and usual and not for_all[0] <= usual <= for_all[1]:
            calls.faults.add(
                f"{calls.book.place}: {option('moves_per_hour')} is {usual:g}, which is outside "
                f"{option('rate_range')} {for_all[0]:g}:{for_all[1]:g}. Correct one of them."
            )
            return moves
        given = ends_of_range(row.shows("moves_per_hour")) or given
        slowest, fastest = _ends(row, "rate", rate, given, row.amount)
        if slowest <= 0:
            raise row.fault(f"its lowest rate is {slowest:g}, but must be above 0.")
        low, high = min(moves, low * rate / fastest), max(moves, high * rate / slowest)
    return _fuzzy(low, moves, high)


def _vague_handling(calls: CallList, row: SheetRow) -> _Vague:
    def steps(column: str) -> float:
        return float(calls.duration(row, column))

    likely = steps("handling")
    low, high = _ends(row, "handling", likely, (likely, likely), steps)
    return math.ceil(calls.duration(row, "handling")) if low == high else _fuzzy(low, likely, high)


def _ends(
    row: SheetRow,
    what: str,
    likely: float,
    otherwise: tuple[float, float],
    read: Callable[[str], float],
) -> tuple[float, float]:
    low, high = (
        read(f"{end}_{what}") if row.has(f"{end}_{what}") else other
        for end, other in zip(("low", "high"), otherwise, strict=True)
    )
    if not low <= likely <= high:
        figures = f"{low:.12g}, {likely:.12g}, {high:.12g}"
        raise row.fault(f"its low, likely and high {what} are out of order: {figures}.")
    return low, high


def _fuzzy(low: float, likely: float, high: float) -> _Vague:
    return likely if low == high else {"low": low, "mode": likely, "high": high}
