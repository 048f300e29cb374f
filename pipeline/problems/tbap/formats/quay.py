"""The sheets that describe the terminal: berths, housekeeping, capacity and flows."""

import math
from typing import Any

from pipeline.model import limits
from pipeline.model.errors import InputError
from pipeline.problems.tbap.formats import layouts
from pipeline.problems.tbap.generator import housekeeping
from pipeline.problems.tbap.profiles import Prices
from pipeline.toolkit.call_lists.call_list import CallList
from pipeline.toolkit.call_lists.layout import CAPACITY
from pipeline.toolkit.spreadsheets.names import Names, distinct_names
from pipeline.toolkit.spreadsheets.rows import SheetRow


class QuaySheets:
    """All of a week but its vessels."""

    def __init__(self, calls: CallList) -> None:
        book, settings = self.book, self.settings = calls.book, calls.settings
        self.clock = calls.clock
        self.prices = Prices(**settings.given(Prices.model_fields))
        from_sheet = book.options.berths is None
        self.berth_rows = book.named_rows(layouts.BERTHS, limits.MAX_BERTHS) if from_sheet else []
        self.capacity_rows = book.named_rows(CAPACITY, limits.MAX_HORIZON)
        self.flow_rows = book.named_rows(layouts.FLOWS, limits.MAX_FLOWS)
        given = settings.berths or ()
        names = [f"B{k + 1}" for k in range(given)] if isinstance(given, int) else given
        self.berths = (
            distinct_names(self.berth_rows, "berth") if self.berth_rows else Names("berth", names)
        )

    @property
    def rows(self) -> dict[str, list[SheetRow]]:
        return {"berths": self.berth_rows, "flows": self.flow_rows}

    def needs(self) -> dict[str, tuple[str, object]]:
        """The options without which there is no quay."""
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
                f"{step:g}-hour steps. Change --shift-hours or --step-hours."
            )
        return round(hours / step)

    def allowed_berths(self, row: SheetRow) -> list[str] | None:
        return self.berths.several(row, "only_berths") or None if self.berths.names else None

    def data(self, vessels: Names, last_finish: int) -> dict[str, Any]:
        """Unless set, the horizon lets each vessel start last and stay longest."""
        horizon = self.settings.horizon or last_finish
        if horizon > limits.MAX_HORIZON:
            raise InputError(
                f"{self.book.place}: the last stay may end at step {horizon:,}, but the limit of "
                f"the horizon is {limits.MAX_HORIZON:,}. Use longer steps."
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
        """Fewer cranes hold for every step that they touch, and more for those that they fill."""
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
        for row in self.book.named_rows(layouts.HOUSEKEEPING, limits.MAX_BERTHS**2):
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
