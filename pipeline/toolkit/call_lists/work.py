"""A call's moves, and the cranes that may work them."""

import math
import re
from contextlib import suppress

from pipeline.model.errors import InputError, notify
from pipeline.model.options import option
from pipeline.toolkit.call_lists.call_list import CallList
from pipeline.toolkit.documents.read_options import ends_of_range
from pipeline.toolkit.spreadsheets.rows import SheetRow

MOVE_KINDS = ("discharge", "load", "restow")
_RANGE = re.compile(r"([0-9]{1,5}) ?(?:-|–|to|\.\.|/) ?([0-9]{1,5})")
# For a row that gives no cranes: one for so many metres of hull, or else for so many moves.
_METRES_A_CRANE, _MOVES_A_CRANE, _FEW_CRANES, _MANY_CRANES = 75, 400, 3, 6


class CallWork:
    def __init__(self, calls: CallList) -> None:
        self._calls, self._settings = calls, calls.settings
        self._above_sum: list[SheetRow] = []
        self._restows_added: list[SheetRow] = []
        self._without_cranes: list[SheetRow] = []
        self._has_lengths = all(row.has("length") for row in calls.rows)
        self._asked_for_teu = False

    def has_moves(self, row: SheetRow) -> bool:
        return any(row.filled(column) for column in ("moves", *MOVE_KINDS, "moves_left"))

    def moves(self, row: SheetRow) -> int:
        """Return the total, which must agree with discharge, load and restow if those are given."""
        if not self.has_moves(row):
            row.text(next((c for c in ("moves", *MOVE_KINDS) if c in row.cells), "moves"))
            raise row.fault("gives no moves. Fill them in, or delete the row.")
        if not row.filled("moves"):
            given = [column for column in MOVE_KINDS if row.filled(column)] or ["moves_left"]
            return sum(self._count(row, column) for column in given)
        total = self._count(row, "moves")
        counted = [c for c in MOVE_KINDS if row.filled(c) and row.units[c] != "TEU"]
        kinds = {column: self._count(row, column) for column in counted}
        together = sum(kinds.values())
        if not kinds or total == together:
            return total
        if total == together - kinds.get("restow", 0) or kinds.keys() == {"restow"}:
            if "total" in self._calls.table.header_of("moves").lower() and len(kinds) == 1:
                return total
            self._restows_added.append(row)
            return total + kinds["restow"]
        if total < together:
            names = " and ".join(kinds)
            raise row.fault(f"moves is {total}, but {names} come to {together}. Correct one.")
        self._above_sum.append(row)
        return total

    def moves_left(self, row: SheetRow) -> int | None:
        if row.has("moves_left"):
            return self._count(row, "moves_left")
        if row.has("moves_done"):
            return max(0, self.moves(row) - self._count(row, "moves_done"))
        return None

    def own_rate(self, row: SheetRow) -> float | None:
        """Return the row's moves per hour. Of a range, take the option's rate, or the middle."""
        if ends := ends_of_range(row.shows("moves_per_hour")):
            rate, usual = sum(ends) / 2, self._settings.moves_per_hour
            rate = usual if usual and ends[0] <= usual <= ends[1] else rate
        elif row.has("moves_per_hour"):
            rate = row.amount("moves_per_hour")
        else:
            return None
        if rate <= 0:
            raise row.fault(f"moves_per_hour is {rate:g}, but must be above 0.")
        return rate

    def crane_limits(self, row: SheetRow) -> tuple[int, int]:
        """Return the fewest and most cranes. A column ``cranes`` gives both, as 3 or as 2-4."""
        least = row.whole("min_cranes") if row.has("min_cranes") else None
        if row.has("max_cranes"):
            usual_least, most = 1, row.whole("max_cranes")
        elif span := _RANGE.fullmatch(row.shows("cranes")):
            usual_least, most = int(span[1]), int(span[2])
        elif row.has("cranes"):
            usual_least = most = row.whole("cranes")
        else:
            usual_least, most = 1, max(least or 1, self._usual_cranes(row))
        least = usual_least if least is None else least
        if min(least, most) < 1:
            limit = "min_cranes" if most >= 1 else "max_cranes"
            raise row.fault(f"{limit} is {min(least, most)}, but must be at least 1.")
        if least > most:
            raise row.fault(f"min_cranes {least} is above max_cranes {most}. Swap or correct them.")
        return least, most

    def mention_choices(self) -> None:
        calls = self._calls
        calls.mention(
            list({row.number: row for row in self._restows_added}.values()),
            "the moves of {} seem to leave out the restows, so those are added.",
        )
        calls.mention(
            list({row.number: row for row in self._above_sum}.values()),
            "the moves of {} are more than discharge, load and restow. The total is taken.",
        )
        if self._without_cranes:
            by_moves = f"for each {_MOVES_A_CRANE} moves, from {_FEW_CRANES} to {_MANY_CRANES}"
            share = f"for each {_METRES_A_CRANE} m" if self._has_lengths else by_moves
            what = f"gets at most one crane {share} ({option('max_cranes')})"
            notify(f"{calls.table.sheet.place}: a vessel whose row gives no cranes {what}.")

    def _usual_cranes(self, row: SheetRow) -> int:
        if self._settings.max_cranes:
            return self._settings.max_cranes
        self._without_cranes.append(row)
        with suppress(InputError):  # A tactical week takes a length that cannot be read.
            if self._has_lengths:
                return max(1, math.ceil(row.metres("length") / _METRES_A_CRANE))
        moves = self.moves(row) if self.has_moves(row) else 0
        return min(max(_FEW_CRANES, math.ceil(moves / _MOVES_A_CRANE)), _MANY_CRANES)

    def _count(self, row: SheetRow, column: str) -> int:
        return sum(self._lifts(row, own) for own in row.filled(column))

    def _lifts(self, row: SheetRow, column: str) -> int:
        count, per_move = row.tally(column), self._settings.teu_per_move
        if "teu" not in f"{row.units[column]} {row.shows(column)}".lower():
            return count
        if per_move is None and not self._asked_for_teu:
            self._asked_for_teu = True
            cause = f"{column} is given in TEU, but a crane's work is counted in lifts"
            cure = f"Say how many TEU make one move, with {option('teu_per_move')}"
            fault = row.fault(f"{cause}. {cure}.")
            self._calls.faults.add(str(fault), teu_per_move=1.6, example=True)
        return math.ceil(count / (per_move or 1))
