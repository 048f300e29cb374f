"""The rules and prices of a week that comes as a call list, and our defaults for them."""

import math
from dataclasses import dataclass
from typing import Any

from pipeline.model.errors import notify
from pipeline.model.options import option
from pipeline.model.wording import clauses
from pipeline.problems.bap.formats.sheets.quays import ListedQuay
from pipeline.toolkit.call_lists.call_list import CallList
from pipeline.toolkit.spreadsheets.rows import SheetRow
from pipeline.toolkit.spreadsheets.settings import SheetSettings

_GAP, _MOORING_HOURS, _CHANGEOVER_HOURS = 20, 1, 1
# Prices are in hours alongside. Waiting costs a little more, so a vessel berths as soon as it can.
# A crane's trip to a neighbour and back costs more than an hour, so it must save more.
_WAITING, _LATE, _GANG = 1.1, 5, 0.6


@dataclass(frozen=True)
class WeekRules:
    place: str
    data: dict[str, Any]
    defaults: list[str]

    def mention(self) -> None:
        if self.defaults:
            notify(f"{self.place}: planned with these defaults: {clauses(self.defaults)}.")


def hourly_prices(settings: SheetSettings) -> dict[str, float]:
    late = _LATE if settings.late_price is None else settings.late_price
    return {"waiting": _WAITING, "alongside": 1, "late": late}


def week_rules(
    calls: CallList, quays: list[ListedQuay], with_moves: list[SheetRow], gives_work: bool
) -> WeekRules:
    """Return the rules for calls of which these have moves, and some or none give their work."""
    settings, hours = calls.settings, calls.clock.step_hours
    if not all(row.has("moves_per_hour") for row in with_moves):
        settings.require(calls.book, "call list", {"moves_per_hour": ("of one crane", 25)})
    # A stay that is taken from the list includes the mooring.
    mooring = _MOORING_HOURS if gives_work else 0
    given = {"mooring_hours": mooring, "changeover_hours": _CHANGEOVER_HOURS, "gap": _GAP}
    given |= settings.given(given)
    setup, changeover = (math.ceil(calls.steps_in(given[key])) for key in list(given)[:2])
    is_continuous = any(quay.is_continuous for quay in quays)
    data = {
        "step_hours": hours,
        "starts_at": calls.clock.starts_at,
        "gap": given["gap"] * is_continuous,
        "setup": setup,
        "changeover": changeover,
        "moves_per_hour": settings.moves_per_hour,
        "prices": hourly_prices(settings) | {"gang": _GANG} | _gang_price(settings),
        **settings.given(["crowding"]),
    }
    said = {
        "step_hours": f"times in steps of {hours:g} h",
        "mooring_hours": setup and f"{setup * hours:g} h from berthing to the first move",
        "changeover_hours": f"{changeover * hours:g} h from one vessel to the next",
        "gap": is_continuous and f"{_GAP} m between hulls",
        "late_price": "due" in calls.table and f"an hour past the ETD costs as {_LATE} in port",
    }
    defaults = [
        f"{text} ({option(field)})"
        for field, text in said.items()
        if text and getattr(settings, field) is None
    ]
    if settings.shift_hours is not None:
        notify(
            f"{calls.book.place}: a real quay's cranes may change at any step, whatever the shifts."
        )
    return WeekRules(calls.book.place, data, defaults)


def _gang_price(settings: SheetSettings) -> dict[str, float]:
    return {} if settings.gang_price is None else {"gang": settings.gang_price}
