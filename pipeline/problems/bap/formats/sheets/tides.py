"""When each vessel may berth and sail: from listed windows, or from a tide table with heights."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from typing import Any

from pipeline.model.errors import notify
from pipeline.model.options import option
from pipeline.problems.bap import limits
from pipeline.problems.bap.formats.sheets import layouts
from pipeline.problems.bap.formats.sheets.other_sheets import rows_of
from pipeline.toolkit.call_lists.call_list import CallList
from pipeline.toolkit.spreadsheets.names import Names
from pipeline.toolkit.spreadsheets.rows import SheetRow
from pipeline.toolkit.spreadsheets.table import SheetTable

Vessel = dict[str, Any]

_CLEARANCE = 1  # Metres under the keel.
_YES, _NO = {"yes", "y", "x", "true", "1", "tidal", "tide"}, {"no", "n", "false", "0"}


def add_tides(calls: CallList, vessels: list[Vessel]) -> None:
    book, tidal = calls.book, set[int]()
    calls.faults.each(calls.rows, lambda row: tidal.add(row.number) if _is_tidal(row) else None)
    by_row = {row.number: vessel for row, vessel in zip(calls.rows, vessels, strict=True)}
    for sheet in book.sheets_named_for(layouts.TIDE_WINDOWS):
        kinds = (layouts.TIDE_WINDOWS, layouts.TIDE_HEIGHTS)
        tables = [SheetTable.find(sheet, layout, book.spelling) for layout in kinds]
        table = book.take(min(tables, key=lambda table: len(table.missing)))
        if table.layout is layouts.TIDE_HEIGHTS:
            _from_heights(calls, rows_of(book, table), by_row)
        else:
            _from_windows(calls, rows_of(book, table), by_row, tidal)
    for row in calls.rows:
        if row.number in tidal and "tides" not in by_row[row.number] and not calls.faults:
            cause = "depends on the tide, but no sheet tides limits it"
            calls.faults.add(str(row.fault(f"{cause}. List its tides there, or empty that cell.")))


def _is_tidal(row: SheetRow) -> bool:
    answer = row.shows("tidal").lower() if row.has("tidal") else "no"
    if answer not in _YES | _NO:
        raise row.fault(
            f'tidal is "{row.shows("tidal")}", but must be yes or no. List tides on a sheet.'
        )
    return answer in _YES


def _from_windows(
    calls: CallList, rows: list[SheetRow], vessels: dict[int, Vessel], tidal: set[int]
) -> None:
    """Add listed tides, shrunk to whole steps. A row without a vessel continues the one above."""
    ships = Names("vessel", (row.shows("vessel") for row in calls.rows))
    too_short: list[SheetRow] = []
    owners: list[int] = []

    def owners_of(row: SheetRow) -> list[int]:
        if row.has("vessel") and row.shows("vessel").lower() != "all":
            if ship := ships.find(row.shows("vessel")):
                return [call.number for call in calls.rows if call.shows("vessel") == ship]
            name = calls.names.one(row, "vessel")
            return [number for number, vessel in vessels.items() if vessel.get("name") == name]
        if owners and "vessel" in row.cells and not row.shows("vessel"):
            return owners
        return sorted(tidal) if "tidal" in calls.table else list(vessels)

    def add(row: SheetRow) -> None:
        owners[:] = owners_of(row)
        opens, closes = calls.period(row)
        window = {"start": max(0, math.ceil(opens)), "finish": math.floor(closes)}
        if window["start"] > window["finish"] >= 0:
            too_short.append(row)
        deepest = row.metres("draught") if row.has("draught") else math.inf
        for vessel in map(vessels.__getitem__, owners):
            fits = window["start"] <= window["finish"] and vessel.get("draught", 0) <= deepest
            vessel.setdefault("tides", []).extend([window] * fits)

    calls.faults.each(rows, add)
    if rows and "vessel" not in rows[0].cells and "tidal" not in calls.table:
        cure = "To name those that depend on them, add a column tidal to the calls."
        notify(f"{rows[0].sheet.place}: names no vessels, so its tides hold for all. {cure}")
    if too_short:
        cause = "no step begins within this tide, so it is not used"
        cure = f"Shorten {option('step_hours')}."
        notify(f"{too_short[0].place}: {cause} ({len(too_short)} in all). {cure}")


def _from_heights(calls: CallList, rows: list[SheetRow], vessels: dict[int, Vessel]) -> None:
    """Add the tides in which the approach has a vessel's draught and the clearance."""
    settings, faults = calls.settings, calls.faults
    if not rows:
        return
    column = "depth" if "depth" in rows[0].cells else "height"
    if column == "height":
        deepest = max(vessel.get("draught", 0) for vessel in vessels.values())
        need = "the depth of the approach at a height of 0, in metres", math.ceil(deepest)
        settings.require(calls.book, "tide table", {"channel_depth": need})
    with faults.collecting():
        calls.table.require("draught", cure="A tide table needs it.")
    points = sorted(
        faults.each(rows, lambda row: (float(calls.step(row, "time")), row.metres(column)))
    )
    if faults:
        return
    datum = settings.channel_depth or 0 if column == "height" else 0
    clearance = _CLEARANCE if settings.clearance is None else settings.clearance
    levels, least = _levels(points), min(height for _, height in points)
    bound = []
    for row in calls.rows:
        needed = vessels[row.number]["draught"] + clearance - datum - 1e-9
        if needed > least:
            vessels[row.number]["tides"] = _windows(
                s for s, level in levels.items() if level >= needed
            )
            bound.append(row)
    under_keel = f"{clearance:g} m under the keel ({option('clearance')})"
    calls.mention(bound, f"with {under_keel}, {{}} must berth and sail on the tide.")
    if not bound:
        notify(f"{rows[0].sheet.place}: with {under_keel}, no vessel depends on the tide.")


def _levels(points: Sequence[tuple[float, float]]) -> dict[int, float]:
    """Return the level at each step: by a cosine from high to low water, and else by a line."""
    rises = [second[1] > first[1] for first, second in pairwise(points)]
    turns = 2 * sum(a != b for a, b in pairwise(rises)) >= len(rises) - 1
    levels = {}
    for (since, first), (until, last) in pairwise(points):
        for step in range(max(0, math.ceil(since)), min(math.floor(until), limits.MAX_STEP) + 1):
            share = (step - since) / (until - since or 1)
            levels[step] = first + (last - first) * (
                (1 - math.cos(math.pi * share)) / 2 if turns else share
            )
    return levels


def _windows(steps: Iterable[int]) -> list[dict[str, int]]:
    runs = (
        [step for _, step in run] for _, run in groupby(enumerate(steps), lambda at: at[1] - at[0])
    )
    return [{"start": run[0], "finish": run[-1]} for run in runs]
