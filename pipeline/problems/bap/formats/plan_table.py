"""A quay plan from a table. Place, start, departure and cranes are the decisions."""

from collections import defaultdict
from datetime import timedelta
from typing import Any

from pipeline.model.dates import Clock, date_of
from pipeline.model.errors import notify
from pipeline.model.fields import mode_of
from pipeline.problems.bap.formats.cells import gangs_in, step_in
from pipeline.problems.bap.instance import BapInstance
from pipeline.toolkit.parts.plan_table import RowReader, StaleCells
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.headers import Layout
from pipeline.toolkit.spreadsheets.names import Names
from pipeline.toolkit.spreadsheets.rows import SheetRow
from pipeline.toolkit.spreadsheets.synonyms import FINISH, START, VESSEL
from pipeline.toolkit.spreadsheets.table import read_each

LAYOUT = Layout(
    "quay plan",
    {
        "vessel": VESSEL,
        "quay": "",
        "berth": "berth id",
        "position": "position m,metre,meter,metre mark,meter mark",
        "start": f"{START},etb,berthing",
        "departure": "departs,etd,end",
        "cranes": "gangs,crane,qcs",
        # These follow from the others, and are only there to be looked at.
        "arrival": "eta",
        "wait": "",
        "late": "",
        "due": "",
        "why": "",
    },
    needs=("vessel", "position berth", "start", "departure"),
    sheet_names="plan",
    texts="vessel quay berth cranes",
    moments="start departure",
    example="vessel,quay,position,start,departure,cranes",
)
_GANGS = Layout(
    "list of gangs",
    {"vessel": VESSEL, "crane": "qc", "start": f"{START},from", "finish": f"{FINISH},to,until"},
    needs=("vessel", "crane", "start", "finish"),
    sheet_names="gangs",
    texts="vessel crane",
    moments="start finish",
)
_MOST_GANGS = 200_000
_MARGIN = timedelta(days=14)  # Around the arrivals: where a date such as 03/04 is expected to lie.


def row_reader(book: Book, instance: BapInstance, stale: StaleCells) -> RowReader:
    return _MooringReader(book, instance).read


class _MooringReader:
    def __init__(self, book: Book, instance: BapInstance) -> None:
        self._instance, quays = instance, instance.quays
        self._clock = Clock(instance.starts_at, instance.step_hours)
        self._vessels = Names("vessel", (vessel.name for vessel in instance.vessels))
        self._quays = Names("quay", (quay.name for quay in quays))
        self._cranes = Names("crane", (crane.name for quay in quays for crane in quay.cranes))
        self._quay_of = {berth.name: quay.name for quay in quays for berth in quay.berths}
        self._berths = Names("berth", self._quay_of)
        last = date_of(instance, max(mode_of(vessel.arrival) for vessel in instance.vessels))
        if instance.starts_at and last:
            book.spelling.expected_period = instance.starts_at - _MARGIN, last + _MARGIN
        self._listed: dict[str, list[dict[str, Any]]] = defaultdict(list)
        for vessel, gang in read_each(book.named_rows(_GANGS, _MOST_GANGS), self._gang):
            self._listed[vessel].append(gang)

    def read(self, row: SheetRow) -> dict[str, Any]:
        name = self._vessels.nearest(row, "vessel")
        berth = self._berths.nearest(row, "berth") if row.has("berth") else None
        start, departure = (step_in(row, key, self._clock) for key in ("start", "departure"))
        return {
            "vessel": name,
            "quay": self._quay(row, berth),
            "berth": berth,
            "position": row.count("position") if row.has("position") else None,
            "start": start,
            "departure": departure,
            "gangs": self._gangs(row, name, (start, departure)),
        }

    def _quay(self, row: SheetRow, berth: str | None) -> str:
        """Return the row's quay. A berth tells it, and a terminal's only quay needs no name."""
        if not row.has("quay"):
            if berth in self._quay_of:
                return self._quay_of[berth]
            if len(self._instance.quays) == 1:
                return self._instance.quays[0].name
        return self._quays.nearest(row, "quay")

    def _gangs(self, row: SheetRow, name: str, stay: tuple[float, float]) -> list[dict[str, Any]]:
        """Return a vessel's gangs: from a sheet of gangs that lists it, or else from its cell."""
        in_cell = list(gangs_in(row, self._instance, self._cranes, stay))
        listed = self._listed.get(name, in_cell)
        if in_cell and _in_order(in_cell) != _in_order(listed):
            notify(
                f'{row.place}: the cranes of "{name}" differ from the sheet gangs, which was '
                "taken. To take this cell, delete the vessel's rows on that sheet."
            )
        return listed

    def _gang(self, row: SheetRow) -> tuple[str, dict[str, Any]]:
        times = {key: step_in(row, key, self._clock) for key in ("start", "finish")}
        crane = self._cranes.nearest(row, "crane")
        return self._vessels.nearest(row, "vessel"), {"crane": crane, **times}


def _in_order(gangs: list[dict[str, Any]]) -> list[tuple[Any, ...]]:
    return sorted(tuple(gang.values()) for gang in gangs)
