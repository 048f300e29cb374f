"""Settles 03/04/2027 and 1,400 by the options, or else by the other cells of the file."""

import re
from dataclasses import dataclass, field
from datetime import datetime

from pipeline.formats.options import ReadOptions
from pipeline.formats.spreadsheets.dates import date_readings, orders_shown
from pipeline.formats.spreadsheets.numbers import Ambiguous, decimal_mark_shown

_DOTTED_DATE = re.compile(r"\b\d\d?\. ?\d\d?\. ?\d\d")


@dataclass
class Spelling:
    """How one file spells things. Its tables add the texts of their number and date columns."""

    options: ReadOptions
    expected_period: tuple[datetime, datetime] | None = None
    _texts: list[str] = field(default_factory=list)
    _shown: dict[str, set[str]] = field(default_factory=dict)

    def learn_from(self, texts: list[str]) -> None:
        self._texts += texts
        self._shown.clear()

    def decimal_mark(self) -> str | None:
        if self.options.decimal:
            return "." if self.options.decimal == "point" else ","
        if "marks" not in self._shown:
            self._shown["marks"] = set(decimal_mark_shown(self._texts) or "")
        return min(self._shown["marks"], default=None)

    def date(self, text: str) -> datetime | None:
        """The moment that the text spells, or None if it is no date."""
        readings, order = date_readings(text), self.options.date_order
        if not readings:
            return None
        if order and order not in readings:
            raise ValueError(f"which is no date under --date-order {order}.")
        if order or readings.get("dmy") == readings.get("mdy"):
            return readings[order or "dmy"]
        if "orders" not in self._shown:
            self._shown["orders"] = orders_shown(self._texts)
        if len(self._shown["orders"]) > 1:
            raise Ambiguous(
                "but some dates here have the day first and others the month. "
                "Give --date-order dmy or mdy to see which need correcting."
            )
        if len(readings) == 1:
            return readings[min(readings)]
        orders = self._shown["orders"] or self._plausible_orders(text, readings)
        if len(orders) == 1:
            return readings[min(orders)]
        dmy, mdy = readings["dmy"], readings["mdy"]
        raise Ambiguous(
            f"which is ambiguous: it is {dmy.day} {dmy:%B} with --date-order dmy and "
            f"{mdy.day} {mdy:%B} with --date-order mdy. Give one of these options."
        )

    def _plausible_orders(self, text: str, readings: dict[str, datetime]) -> set[str]:
        if _DOTTED_DATE.search(text):
            return {"dmy"}  # No country that writes dots puts the month first.
        if self.expected_period is None:
            return set()
        first, last = self.expected_period
        return {o for o, moment in readings.items() if first <= moment.replace(tzinfo=None) <= last}
