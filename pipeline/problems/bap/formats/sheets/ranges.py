"""A call's work as a fuzzy number, where its row or an option gives a range."""

import math
from collections.abc import Callable

from pipeline.toolkit.call_lists.call_list import CallList
from pipeline.toolkit.documents.read_options import ends_of_range
from pipeline.toolkit.spreadsheets.rows import SheetRow

_Vague = float | dict[str, float]


def vague_moves(calls: CallList, row: SheetRow, moves: int, own_rate: float | None) -> _Vague:
    """A rate is crisp in the model. So slower cranes count as more moves at the likely rate."""
    low, high = _ends(row, "moves", moves, (moves, moves), row.tally)
    usual, for_all = calls.settings.moves_per_hour, calls.settings.rate_range
    if rate := own_rate or usual:
        scale = rate / (usual or rate)  # A vessel with a rate of its own varies as much as others.
        given = (scale * for_all[0], scale * for_all[1]) if for_all else (rate, rate)
        if for_all and usual and not for_all[0] <= usual <= for_all[1]:
            calls.faults.add(
                f"{calls.book.place}: --moves-per-hour is {usual:g}, which is outside --rate-range "
                f"{for_all[0]:g}:{for_all[1]:g}. Correct one of them."
            )
            return moves
        given = ends_of_range(row.shows("moves_per_hour")) or given
        slowest, fastest = _ends(row, "rate", rate, given, row.amount)
        if slowest <= 0:
            raise row.fault(f"its lowest rate is {slowest:g}, but must be above 0.")
        low, high = min(moves, low * rate / fastest), max(moves, high * rate / slowest)
    return _fuzzy(low, moves, high)


def vague_handling(calls: CallList, row: SheetRow) -> _Vague:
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
