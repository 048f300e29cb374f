"""The quays and berths, from the sheet ``berths`` and the options ``berths`` and ``quay``."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from pipeline.model.errors import InputError
from pipeline.model.options import option
from pipeline.model.wording import quoted
from pipeline.problems.bap.formats.sheets.other_sheets import rows_of, table_of_places
from pipeline.problems.bap.limits import MAX_STEP
from pipeline.toolkit.call_lists.call_list import CallList
from pipeline.toolkit.spreadsheets.names import Names
from pipeline.toolkit.spreadsheets.rows import SheetRow

# What a berth may limit besides length and draught. Each is also a column of the call list.
SIZES = ("beam", "air_draught", "deadweight")
_ONLY_QUAY = "Quay"
_NUMBER = r" ?(\d+(?:[.,]\d+)?) ?m?"
_MEASURED = re.compile(rf"(?:(.*?[^ ]) ?:)??{_NUMBER}(?::{_NUMBER})?")


@dataclass
class ListedPlace:
    """A berth, or a stretch of a continuous quay."""

    name: str
    length: int | None = None
    depth: float | None = None
    left: int | None = None
    opens: int = 0
    closes: int | None = None
    sizes: dict[str, float] = field(default_factory=dict)
    row: SheetRow | None = None


@dataclass
class ListedCrane:
    name: str
    quay: str
    left: int | None = None
    right: int | None = None
    out: list[dict[str, int]] = field(default_factory=list)


@dataclass
class ListedQuay:
    name: str
    is_continuous: bool
    places: list[ListedPlace]
    closed: list[dict[str, Any]] = field(default_factory=list)

    @property
    def length(self) -> int | None:
        return max(right for _, right in self.spans()) if self.places[0].length else None

    def spans(self) -> list[tuple[int, int]]:
        """Return each place's metres. By default they lie end to end; unmeasured, each has 1."""
        spans, end = [], 0
        for place in self.places:
            left = end if place.left is None else place.left
            spans.append((left, end := left + (place.length or 1)))
        return spans

    def data(self, cranes: Sequence[ListedCrane]) -> dict[str, Any]:
        own = [
            {"name": crane.name, "from": crane.left, "to": crane.right, "out": crane.out}
            for crane in cranes
            if crane.quay == self.name
        ]
        data = {"name": self.name, "length": self.length, "closed": self.closed, "cranes": own}
        metres = [
            {"from": left, "to": right} if self.length else {} for left, right in self.spans()
        ]
        pairs = list(zip(self.places, metres, strict=True))
        if not self.is_continuous:
            keys = ("name", "depth", "opens", "closes")
            return data | {"berths": [{k: getattr(p, k) for k in keys} | at for p, at in pairs]}
        depths = [{"depth": place.depth} | at for place, at in pairs if place.depth is not None]
        shut = [period | at for place, at in pairs for period in _shut(place)]
        return data | {"depths": depths, "closed": [*self.closed, *shut]}


def _shut(place: ListedPlace) -> Iterator[dict[str, int]]:
    if place.opens:
        yield {"start": 0, "finish": place.opens}
    if place.closes is not None:
        yield {"start": place.closes, "finish": MAX_STEP}


def listed_quays(calls: CallList) -> list[ListedQuay]:
    book, faults = calls.book, calls.faults
    table = table_of_places(book)
    from_sheet = _from_sheet(calls, rows_of(book, table))
    from_options: list[ListedQuay] = []
    with faults.collecting():
        from_options = [*_discrete_quay(calls), *_continuous_quays(calls)]
    given = book.options.berths is not None or book.options.quay is not None
    quays = from_sheet if from_sheet and not given else from_options
    if table and from_sheet and given and table.has_any(" ".join(("length depth cranes", *SIZES))):
        quays = _chosen_by_option(calls, from_sheet)
    elif not (table or calls.settings.berths or calls.settings.quay):
        _ask_for_quay(calls)
    elif table and not quays and not faults:
        faults.add(f"{table.place}: the list of berths has no rows under its header.")
    for quay in quays:
        _require_all_measured(calls, quay)
    _name_only_quay(quays)
    return quays


def _from_sheet(calls: CallList, rows: list[SheetRow]) -> list[ListedQuay]:
    """Read the quays. A row with a quay and metres but no berth is a continuous stretch."""
    quays: dict[str, ListedQuay] = {}

    def add(row: SheetRow) -> None:
        place = _place(
            calls, row, row.text("berth" if row.has("berth") or "quay" not in row.cells else "quay")
        )
        is_continuous = not row.has("berth") and place.length is not None
        name = row.text("quay") if row.has("quay") and (is_continuous or row.has("berth")) else ""
        quay = quays.setdefault(name, ListedQuay(name, is_continuous, []))
        if quay.is_continuous != is_continuous:
            raise row.fault(
                f'quay "{name}" has rows with a berth and rows without. Give it one kind.'
            )
        twin = next((p.row for p in quay.places if p.name == place.name), None)
        if twin and not is_continuous:
            raise row.fault(
                f'berth "{place.name}" is in row {twin.number} too. Give each its own name.'
            )
        quay.places.append(place)

    calls.faults.each(rows, add)
    for quay in quays.values():
        if all(place.left is not None for place in quay.places):
            quay.places.sort(key=lambda place: place.left or 0)
    return [quay for quay in quays.values() if quay.places]


def _place(calls: CallList, row: SheetRow, name: str) -> ListedPlace:
    left, right, length = (
        math.floor(row.metres(column)) if row.has(column) else None
        for column in ("left", "right", "length")
    )
    if right is not None:
        if left is not None and length is not None and length < right - left:
            right = left + length  # A berth may take less than its stretch of quay.
        left = right - (length or right) if left is None else left
        length = right - left
    if (length is not None and length < 1) or (left or 0) < 0:
        raise row.fault(f'"{name}" must begin at 0 m or later, and be at least 1 m long.')
    opens = max(0, math.ceil(calls.step(row, "opens"))) if row.has("opens") else 0
    closes = math.floor(calls.step(row, "closes")) if row.has("closes") else None
    if (
        closes is not None
        and row.has("opens")
        and calls.step(row, "closes") < calls.step(row, "opens")
    ):
        raise row.fault(f"closes at {row.shows('closes')}, before it opens.")
    return ListedPlace(
        name,
        length,
        row.metres("depth") if row.has("depth") else None,
        left,
        opens,
        closes if closes is None else max(opens, closes),
        {size: size_of(row, size) for size in SIZES if row.has(size)},
        row,
    )


def size_of(row: SheetRow, size: str) -> float:
    return row.tally(size) if size == "deadweight" else row.metres(size)


def _discrete_quay(calls: CallList) -> Iterator[ListedQuay]:
    given = calls.settings.berths or ()
    names = [f"B{k + 1}" for k in range(given)] if isinstance(given, int) else given
    places = [_measured(name) if ":" in name else ListedPlace(name) for name in names]
    if places:
        yield ListedQuay(
            "", False, [p or ListedPlace(n) for p, n in zip(places, names, strict=True)]
        )


def _continuous_quays(calls: CallList) -> Iterator[ListedQuay]:
    given = calls.settings.quay or ()
    for number, text in enumerate(given, 1):
        place = _measured(text)
        if place is None or not place.length:
            forms = "METRES, or NAME:METRES[:DEPTH]"
            raise InputError(f'{option("quay")} is "{text}", but must be {forms}.')
        only = len(given) == 1 and not calls.settings.berths
        place.name = place.name or (_ONLY_QUAY if only else f"{_ONLY_QUAY} {number}")
        yield ListedQuay(place.name, True, [place])


def _measured(text: str) -> ListedPlace | None:
    """Read "900", "North:900" or "North:900:15.5". A name may be a number, as in "1:350"."""
    found = _MEASURED.fullmatch(text)
    if not found:
        return None
    name, length, depth = found[1], found[2], found[3]
    if name is None and depth and float(depth.replace(",", ".")) > 40:  # No water is that deep.
        name, length, depth = length, depth, None
    metres = [float(number.replace(",", ".")) if number else None for number in (length, depth)]
    return ListedPlace(name or "", math.floor(metres[0] or 0), metres[1])


def _chosen_by_option(calls: CallList, quays: list[ListedQuay]) -> list[ListedQuay]:
    """Keep the sheet's berths that the option names. It must not make their limits vanish."""
    given, every = calls.book.options.berths, [p for quay in quays for p in quay.places]
    names = Names("berth", (place.name for place in every))
    chosen = list(names.names) if given == len(every) else None
    if isinstance(given, tuple) and all(map(names.find, given)):
        chosen = [names.find(name) or name for name in given]
    if chosen is None or calls.book.options.quay:
        assert every[0].row is not None
        sheet = every[0].row.sheet
        calls.faults.add_needless(
            f"{sheet.place}: gives the limits of {quoted(names.names)}, which {option('berths')} "
            f"or {option('quay')} would set aside. Leave that option out, or plan without the "
            f"sheet by {option('ignore')}.",
            *("berths", "quay"),
        )
        return quays
    for quay in quays:
        for place, (left, _) in zip(quay.places, quay.spans(), strict=True):
            place.left = left if place.length else None
        quay.places = [place for place in quay.places if place.name in chosen]
    return [quay for quay in quays if quay.places]


def _ask_for_quay(calls: CallList) -> None:
    used = list(dict.fromkeys(row.shows("berth") for row in calls.rows if row.has("berth")))
    cure: dict[str, object] = {"berths": tuple(sorted(used)) if len(used) > 1 else 3}
    if "length" in calls.table and not used:
        cure = {"quay": 1200}
    calls.faults.add(
        f"{calls.book.place}: a call list also needs {option('berths')} (a count, or names such as "
        f"North,South, or with lengths as North:400,South:250) or {option('quay')} (the metres of "
        "a continuous quay).",
        example=True,
        **cure,
    )


def _require_all_measured(calls: CallList, quay: ListedQuay) -> None:
    lacking = [place for place in quay.places if not place.length]
    for place in lacking if len(lacking) < len(quay.places) else ():
        where = place.row.place if place.row else option("berths")
        calls.faults.add(
            f'{where}: "{place.name}" has no length, but other berths do. Give it one.'
        )


def _name_only_quay(quays: list[ListedQuay]) -> None:
    """Name the quay of the berths that name none, with a name that no other place bears."""
    taken = {quay.name for quay in quays} | {p.name for quay in quays for p in quay.places}
    for quay in quays:
        free = (name for name in (_ONLY_QUAY, "Berths", "All berths") if name not in taken)
        quay.name = quay.name or next(free, "The berths")
