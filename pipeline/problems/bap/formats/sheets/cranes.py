"""The named cranes of each quay, and how far each reaches."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, count, pairwise

from pipeline.model.errors import notify
from pipeline.model.wording import clauses, counted
from pipeline.problems.bap import limits
from pipeline.problems.bap.formats.sheets import layouts
from pipeline.problems.bap.formats.sheets.other_sheets import rows_of
from pipeline.problems.bap.formats.sheets.quays import ListedCrane, ListedQuay
from pipeline.toolkit.call_lists.call_list import CallList
from pipeline.toolkit.spreadsheets.names import Names
from pipeline.toolkit.spreadsheets.rows import SheetRow

_USUAL_CRANES = 8  # Only for the example in a message.


def listed_cranes(calls: CallList, quays: list[ListedQuay], needed: int) -> list[ListedCrane]:
    """Return the cranes: from the sheet ``cranes``, the berths' column, or else their count."""
    book, total = calls.book, calls.settings.crane_capacity
    rows = rows_of(book, book.named_table(layouts.QUAY_CRANES))
    by_place = any(p.row and p.row.has("cranes") for quay in quays for p in quay.places)
    cranes: list[ListedCrane] = []
    if rows and quays:
        cranes = calls.faults.each(rows, lambda row: _crane(row, quays))
    elif by_place:
        with calls.faults.collecting():
            cranes = _by_place(quays, total)
    elif needed and not rows:
        need = "the number of cranes on the quay", max(_USUAL_CRANES, needed)
        calls.settings.require(book, "call list", {"crane_capacity": need})
    if not (rows or by_place):
        sizes = [quay.length or len(quay.places) for quay in quays]
        if not all(quay.length for quay in quays):
            sizes = [len(quay.places) for quay in quays]
        names = _numbered()
        shares = zip(quays, _shares(total or 0, sizes), strict=True)
        cranes = [ListedCrane(next(names), quay.name) for quay, n in shares for _ in range(n)]
    elif cranes and total not in (None, len(cranes)):
        listed = counted(len(cranes), "crane")
        notify(
            f"{book.place}: its sheets give {listed}, which outranks a crane capacity of {total}."
        )
    if cranes and not rows and (by_place or len(quays) > 1):
        where = clauses(_who_works_where(quays, cranes), 30)
        notify(
            f"{book.place}: cranes are placed so: {where}. A sheet cranes can place them otherwise."
        )
    return cranes


def _numbered() -> Iterator[str]:
    return (f"QC{number}" for number in count(1))


def _shares(total: int, sizes: Sequence[int]) -> list[int]:
    ends = [round(total * end / (sum(sizes) or 1)) for end in accumulate(sizes, initial=0)]
    return [end - first for first, end in pairwise(ends)]


def _crane(row: SheetRow, quays: list[ListedQuay]) -> ListedCrane:
    spans = {p.name: (q, span) for q in quays for p, span in zip(q.places, q.spans(), strict=True)}
    served = [spans[name] for name in Names("berth", spans).several(row, "berths")]
    if row.has("quay") or (len(quays) > 1 and not served):
        quay = Names("quay", (quay.name for quay in quays)).one(row, "quay")
    else:
        quay = (served[0][0] if served else quays[0]).name
    if any(own.name != quay for own, _ in served):
        raise row.fault(f'crane "{row.text("crane")}" cannot serve berths of two quays.')
    left, right = (round(row.metres(end)) if row.has(end) else None for end in ("left", "right"))
    if (left, right) != (None, None) and not next(q for q in quays if q.name == quay).length:
        raise row.fault("gives a reach in metres, but the berths have no lengths. Name its berths.")
    if served and (left, right) == (None, None):
        left, right = min(span[0] for _, span in served), max(span[1] for _, span in served)
    return ListedCrane(row.text("crane"), quay, left, right)


def _by_place(quays: list[ListedQuay], total: int | None) -> list[ListedCrane]:
    rows = [[place.row for place in quay.places if place.row] for quay in quays]
    every = [row for own in rows for row in own]
    if all(
        re.fullmatch(r"[\d.]*( cranes?)?", row.shows("cranes")) or not row.has("cranes")
        for row in every
    ):
        counts = [[_count(row) for row in own] for own in rows]
        wanted = list(map(sum, counts))
        shares, names = _shares(min(sum(wanted), total or sum(wanted)), wanted), _numbered()
        teams = [
            _teams(own, [next(names) for _ in range(n)])
            for own, n in zip(counts, shares, strict=True)
        ]
    else:
        teams = [[_named(row) for row in own] for own in rows]
    return [crane for quay, own in zip(quays, teams, strict=True) for crane in _reaching(quay, own)]


def _count(row: SheetRow) -> int:
    if not 0 <= (cranes := row.whole("cranes")) <= limits.MAX_CRANES_A_QUAY:
        raise row.fault(f"cranes is {cranes}, but must be from 0 to {limits.MAX_CRANES_A_QUAY}.")
    return cranes


def _named(row: SheetRow) -> list[str]:
    """Read names such as "QC1, QC2" or "QC1-QC4" from a berth's row."""
    names = []
    for text in re.split(r"\s*[,;/+&]\s*|(?<=\d)\s+(?=\w)(?!to )", row.shows("cranes")) * row.has(
        "cranes"
    ):
        if run := re.fullmatch(r"(\D+)(\d\d?) ?(?:-|–|to) ?(?:\1)?(\d\d?)", text):
            numbers = range(int(run[2]), int(run[3]) + 1)
            names += [f"{run[1]}{number:0{len(run[2])}}" for number in numbers]
        elif re.fullmatch(r"\d+ ?[-–x×] ?\w+", text):
            raise row.fault(
                f'cranes is "{text}", but must be one count, or names such as QC1, QC2.'
            )
        elif text:
            names.append(text)
    return names


def _teams(counts: Sequence[int], names: Sequence[str]) -> list[Sequence[str]]:
    """Deal the cranes out to the berths. If they are too few, neighbours share those between."""
    teams, first, end, wanted = [], 0, 0, sum(counts)
    for before, own in zip(accumulate(counts, initial=0), counts, strict=False):
        size = min(own, len(names))
        even = round((len(names) - size) * before / max(1, wanted - own))
        first = max(first, min(even, end), end - size)
        end = min(first + size, len(names))
        teams.append(names[first:end])
    return teams


def _reaching(quay: ListedQuay, teams: Sequence[Sequence[str]]) -> Iterator[ListedCrane]:
    served: dict[str, list[int]] = {}
    for number, team in enumerate(teams):
        for name in dict.fromkeys(team):
            served.setdefault(name, []).append(number)
    for name, numbers in sorted(served.items(), key=lambda pair: (pair[1][0], pair[1][-1])):
        if len(numbers) <= numbers[-1] - numbers[0] and (row := quay.places[numbers[-1]].row):
            raise row.fault(
                f'crane "{name}" would pass a berth that does not name it. Add it there.'
            )
        spans = quay.spans()
        yield ListedCrane(name, quay.name, spans[numbers[0]][0], spans[numbers[-1]][1])


def _who_works_where(quays: list[ListedQuay], cranes: list[ListedCrane]) -> Iterator[str]:
    for quay in quays:
        own = [crane for crane in cranes if crane.quay == quay.name]
        is_undivided = quay.is_continuous or all(crane.right is None for crane in own)
        spans = zip((place.name for place in quay.places), quay.spans(), strict=True)
        for name, (left, right) in [(quay.name, (0, limits.MAX_METRES))] if is_undivided else spans:
            here = [c.name for c in own if (c.left or 0) < right and left < (c.right or right)]
            yield f"{' to '.join(here[:1] + here[1:][-1:]) or 'none'} at {name}"
