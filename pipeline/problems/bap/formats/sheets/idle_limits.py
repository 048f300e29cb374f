"""Says which columns look like limits, but keep no vessel from any place."""

from pipeline.model.errors import notify
from pipeline.model.options import option
from pipeline.problems.bap.formats.sheets.layouts import PLACES
from pipeline.problems.bap.formats.sheets.quays import SIZES, ListedQuay
from pipeline.toolkit.call_lists.call_list import CallList
from pipeline.toolkit.call_lists.unread import refuse_possible_size

_USUAL_METRES = {"length": (60, 460), "draught": (4, 20)}  # Of container vessels and their berths.


def refuse_unread_counterparts(calls: CallList, quays: list[ListedQuay]) -> None:
    """Refuse an unread column that may hold a size which only the vessels or the berths have."""
    places, limited = calls.book.named_table(PLACES), _limited(quays)
    for column, metres in _USUAL_METRES.items():
        if quays and limited[column] and column not in calls.table:
            refuse_possible_size(calls.table, column, metres, calls.faults)
        elif places and column in calls.table and not limited[column]:
            refuse_possible_size(places, _limit_on(column), metres, calls.faults)


def mention_idle_limits(calls: CallList, quays: list[ListedQuay]) -> None:
    table, place = calls.table, calls.table.sheet.place
    every = [each for quay in quays for each in quay.places]
    for column, is_limited in _limited(quays).items():
        limit = _limit_on(column)
        if column in table and not is_limited:
            example = (
                option("quay", "Main:900:16")
                if quays[0].is_continuous
                else option("berths", ("A:400:16", "B:250:12"))
            )
            cure = "a sheet berths" if column in SIZES or every[0].row else example
            what = f'"{table.header_of(column)}" keeps no vessel from any berth'
            notify(f"{place}: {what}, since no {limit} is given for them. Give it in {cure}.")
        elif is_limited and column not in table:
            notify(f"{place}: has no column {column}, so the berths' {limit} keeps no vessel away.")
    if any(row.has("berth") and not row.has("actual_start") for row in calls.rows):
        header = table.header_of("berth")
        cure = f'To keep it, give {option("column")} "only_berths={header}"'
        notify(f'{place}: the plan chooses the berths, whatever "{header}" says. {cure}.')


def _limited(quays: list[ListedQuay]) -> dict[str, bool]:
    """Tell for each size of a vessel whether the berths limit it."""
    every = [each for quay in quays for each in quay.places]
    return {
        "length": all(each.length for each in every),
        "draught": any(each.depth is not None for each in every),
        **{size: any(size in each.sizes for each in every) for size in SIZES},
    }


def _limit_on(column: str) -> str:
    return "depth" if column == "draught" else column.replace("_", " ")
