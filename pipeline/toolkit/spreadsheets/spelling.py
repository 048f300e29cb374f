"""Settles 03/04/2027, 15 Mar and 1,400 by the options, or else by the other cells of the file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from pipeline.model.errors import InputError, notify
from pipeline.model.options import option
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.spreadsheets.dates import (
    date_readings,
    is_bare_date,
    lacks_year,
    yearless_readings,
)
from pipeline.toolkit.spreadsheets.numbers import decimal_mark_shown
from pipeline.toolkit.spreadsheets.sheets import AmbiguousCell

_Readings = dict[str, datetime]  # By the order of day and month.

_ORDERS = ("dmy", "mdy")
_DOTTED_DATE = re.compile(r"\b\d\d?\. ?\d\d?\.")
_YEAR_IN_TITLE = re.compile(r"(?<![\d:.])20[1-6]\d(?![\d:])")
_LOOK_BACK = timedelta(days=90)  # A date without a year lies no further before the file's first.
# With day and month swapped, neighbouring days are at least four weeks apart.
_FEW_WEEKS = timedelta(days=26)


@dataclass
class Spelling:
    """How one file spells things. Its tables add the texts of their number and date columns."""

    options: ReadOptions
    place: str = ""
    expected_period: tuple[datetime, datetime] | None = None
    title: str = ""  # What stands above the tables, which may name the year.
    _texts: list[str] = field(default_factory=list)

    def learn_from(self, texts: list[str]) -> None:
        self._texts += texts
        for known in ("_mark", "_dates", "_orders_shown", "_has_yearless"):
            vars(self).pop(known, None)

    def decimal_mark(self) -> str | None:
        if self.options.decimal:
            return "." if self.options.decimal == "point" else ","
        return self._mark

    def date(self, text: str) -> datetime | None:
        """Return the moment that the text spells, or None if it is no date."""
        readings, order = self._readings(text), self.options.date_order
        if not readings:
            if lacks_year(text):
                cure = f"Correct it, or give {option('year')}."
                raise ValueError(f"but that is another weekday. {cure}")
            return None
        if order and order not in readings:
            raise ValueError(f"which is no date under {option('date_order', order)}.")
        if order or readings.get("dmy") == readings.get("mdy"):
            return readings[order or "dmy"]
        if len(self._orders_shown) > 1:
            raise AmbiguousCell(
                "but some dates here have the day first and others the month. "
                f"Give {option('date_order', 'dmy')} or mdy to see which need correcting.",
                date_order="dmy",
            )
        if len(readings) == 1:
            return readings[min(readings)]
        orders = self._orders_shown or self._plausible_orders(text, readings)
        if len(orders) == 1:
            return readings[min(orders)]
        dmy, mdy = readings["dmy"], readings["mdy"]
        raise AmbiguousCell(
            f"which is ambiguous: it is {dmy.day} {dmy:%B} with {option('date_order', 'dmy')} "
            f"and {mdy.day} {mdy:%B} with {option('date_order', 'mdy')}. "
            "Give one of these options.",
            date_order="dmy",
        )

    def _readings(self, text: str) -> _Readings:
        readings = date_readings(text)
        if not lacks_year(text) or (readings and not self._ends_in_time(text, readings)):
            return readings
        found = {}
        for order, first in self._first_dates.items():
            since = first.replace(tzinfo=None) - _LOOK_BACK
            for year in (since.year + 1, since.year):
                moment = yearless_readings(text, year).get(order)
                if moment and 0 <= (moment.replace(tzinfo=None) - since).days < 366:
                    found[order] = moment
        return found

    def _ends_in_time(self, text: str, readings: _Readings) -> bool:
        """Tell whether 15 Mar 2030 means half past eight, as it may among dates without a year."""
        if not (_may_end_in_time(text) and self._has_yearless):
            return False
        return readings[min(readings)].year != self._first_dates["dmy"].year

    @cached_property
    def _mark(self) -> str | None:
        return decimal_mark_shown(self._texts)

    @cached_property
    def _dates(self) -> list[_Readings]:
        texts = (text for text in dict.fromkeys(self._texts) if text[:1].isalnum())
        return list(filter(None, (self._readings(text) for text in texts if not text.isdigit())))

    @cached_property
    def _orders_shown(self) -> set[str]:
        """Return the orders that some date proves, as 18/01/2027 puts the day first."""
        return {order for found in self._dates if len(found) == 1 for order in found}

    @cached_property
    def _has_yearless(self) -> bool:
        return any(lacks_year(text) and not date_readings(text) for text in self._texts)

    @cached_property
    def _first_dates(self) -> _Readings:
        """Return, under each order, a date near which those without a year lie."""
        known = self.expected_period[0] if self.expected_period else self.options.starts_at
        if known and not self.options.year:
            return dict.fromkeys(_ORDERS, known)
        dated = (date_readings(text) for text in self._texts if not _may_end_in_time(text))
        if not self.options.year and (full := next(filter(None, dated), None)):
            return {order: full.get(order) or full[min(full)] for order in _ORDERS}
        first, today = (
            next((t for t in self._texts if lacks_year(t) and not date_readings(t)), ""),
            datetime.now(),
        )
        named = self.options.year or next(map(int, _YEAR_IN_TITLE.findall(self.title)), None)
        years = [named] if named else range(today.year - 6, today.year + 7)
        found = [pair for year in years for pair in yearless_readings(first, year).items()]
        found.sort(key=lambda pair: -abs(pair[1].replace(tzinfo=None) - today))
        if not (nearest := dict(found)):
            return dict.fromkeys(_ORDERS, datetime(named or today.year, 4, 1))
        if not self.options.year:
            taken = " or ".join(sorted({str(moment.year) for moment in nearest.values()}))
            why = "as the title says" if named else "as the nearest to today that fits"
            choice = f"{taken} is taken, {why} ({option('year')})"
            notify(f"{self.place}: its dates have no year. {choice}.")
        return {order: nearest.get(order) or nearest[min(nearest)] for order in _ORDERS}

    def _plausible_orders(self, text: str, readings: _Readings) -> set[str]:
        if _DOTTED_DATE.search(text):
            return {"dmy"}  # No country that writes dots puts the month first.
        if self.expected_period is None:
            return self._compact_orders
        first, last = self.expected_period
        return {o for o, moment in readings.items() if first <= moment.replace(tzinfo=None) <= last}

    @cached_property
    def _compact_orders(self) -> set[str]:
        """Return the orders under which all dates lie within a few weeks, as calls do."""
        days = {o: sorted(found[o].date() for found in self._dates) for o in _ORDERS if self._dates}
        orders = {order for order, own in days.items() if own[-1] - own[0] <= _FEW_WEEKS}
        if len(orders) == 1:
            first, *_, last = days[order := min(orders)]
            notify(
                f"{self.place}: its dates are read as {first.day} {first:%B} to {last.day} "
                f"{last:%B} ({option('date_order', order)}), since they would otherwise lie "
                "months apart."
            )
        return orders


def date_in_option(
    place: str, text: str, given: Mapping[str, Any], near: datetime | None = None
) -> datetime | str:
    """Read an option's date, spelt as in a table. Any other text comes back as it is."""
    year = int(given["year"]) if str(given.get("year")).isdecimal() else None
    options = ReadOptions.model_construct(date_order=given.get("date_order"), year=year)
    spelling = Spelling(
        options, place, (near - _FEW_WEEKS, near + 2 * _FEW_WEEKS) if near else None
    )
    spelling.learn_from([text])
    try:
        return spelling.date(text) or text
    except ValueError as error:
        raise InputError(f'{place} is "{text}", {error}') from None


def _may_end_in_time(text: str) -> bool:
    return text.endswith(("0", "5")) and lacks_year(text) and is_bare_date(text)
