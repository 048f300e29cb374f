"""Columns that we do not read, but that may hold part of a value or a physical limit."""

from collections.abc import Sequence

from pipeline.model.options import option
from pipeline.model.wording import quoted
from pipeline.toolkit.call_lists.work import MOVE_KINDS
from pipeline.toolkit.spreadsheets.dates import is_day, is_time_of_day, mostly
from pipeline.toolkit.spreadsheets.faults import Faults
from pipeline.toolkit.spreadsheets.headers import words
from pipeline.toolkit.spreadsheets.numbers import possible_numbers
from pipeline.toolkit.spreadsheets.sheets import CellValue, cell_text, is_blank
from pipeline.toolkit.spreadsheets.table import SheetTable


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_MORE_MOVES = _set(
    "restow restows restowage shift shifts shifting hatch hatches hatchcovers lids covers extra "
    "additional other gearboxes"
)
_MOVES = _MORE_MOVES | _set(
    "move moves mvs lift lifts containers cntrs boxes discharge disch load loading unload "
    "unloading import imports export exports inbound outbound empty empties transshipment "
    "transhipment ts"
)
_NOT_A_COUNT = _set(
    "teu teus ton tons tonnes tonnage weight t per hour hours h min rate time date cost price "
    "capacity factor percent pct share voyage voy id code port ref"
)
# Words that point to one of our columns, also in some other languages.
_WORDS_FOR = {
    "length": _set("loa longueur lange eslora comprimento lengte lunghezza"),
    "draught": _set("draft draught tirant tiefgang calado diepgang pescaggio"),
    "depth": _set("depth profondeur tiefe profundidad profundidade diepte"),
}
_LIMITS = _set(
    "length lbp beam breadth width height outreach reach tide tides tidal daylight deadline window "
    "latest earliest max maximum min minimum limit restriction restrictions allowed crane cranes "
    "gangs closed closure outage maintenance available availability"
).union(*_WORDS_FOR.values())


def refuse_lone_times(table: SheetTable, faults: Faults) -> None:
    """Refuse an unread column of times of day, which may belong to a date that has none."""
    dates = [
        column
        for column in table.layout.moments.split()
        if len(at := table.positions.get(column, ())) == 1 and mostly(is_day, table.cells_at(*at))
    ]
    times = [at for at in table.unread_positions if mostly(is_time_of_day, table.cells_at(at))]
    for column, position in zip(dates, times, strict=False):
        date, time = table.header_of(column), table.header[position]
        faults.add(
            f'{table.place}: "{date}" has no time of day, and "{time}" holds such times. If they '
            f"belong together, name both with {option('column')}. "
            f'If not, give {option("ignore")} "{time}".',
            column=[f"{column}={date}", f"{column}={time}"],
        )


def refuse_more_moves(table: SheetTable, faults: Faults) -> bool:
    """Refuse unread columns of moves, unless a total holds them. Tell whether there were any."""
    doubtful = [at for at in table.unread_positions if _counts_moves(table, at)]
    counted = [at[0] for name, at in table.positions.items() if name.split()[0] in MOVE_KINDS]
    if not doubtful or ("moves" in table and _is_total(table, [*counted, *doubtful])):
        return False
    own = [at[0] for name, at in table.positions.items() if name.split()[0] == "moves"]
    added = [at for at in doubtful if not own or _MORE_MOVES & set(words(table.header[at]))]
    named = [f"moves={table.header[at]}" for at in [*(own or counted), *added]] if added else []
    ignored = [table.header[at] for at in doubtful if at not in added]
    faults.add(
        f"{table.place}: {quoted(table.header[at] for at in doubtful)} may hold moves that no "
        "other column counts. Name all the columns that add up to the moves with "
        f"{option('column', 'moves=HEADER')}, and the others with {option('ignore', 'HEADER')}.",
        column=named,
        ignore=ignored,
    )
    return True


def possible_limits(table: SheetTable) -> list[str]:
    """Return the headers of filled columns that we do not read, and that sound like a limit."""
    return [
        table.header[at]
        for at in table.unread_positions
        if sounds_like_limit(table.header[at]) and not all(map(is_blank, table.cells_at(at)))
    ]


def sounds_like_limit(text: str) -> bool:
    return not _LIMITS.isdisjoint(words(text))


def refuse_limits(table: SheetTable, faults: Faults) -> None:
    if headers := possible_limits(table):
        ours = {header: _likely_column(table, header) for header in headers}
        faults.add(
            f"{table.place}: {quoted(headers)} may set a limit that the plan would not keep. Say "
            f"which of our columns it is with {option('column', 'OURS=THEIRS')}, "
            f"or plan without it by {option('ignore')}.",
            column=[f"{ours[header]}={header}" for header in headers if ours[header]],
            ignore=[header for header in headers if not ours[header]],
        )


def refuse_possible_size(
    table: SheetTable, column: str, metres: tuple[float, float], faults: Faults
) -> None:
    """Refuse unread columns whose cells, in any language, look like the missing ``column``."""

    def fits(cell: CellValue) -> bool:
        return metres[0] <= min(possible_numbers(cell_text(cell)), default=0) <= metres[1]

    found = [table.header[at] for at in table.unread_positions if mostly(fits, table.cells_at(at))]
    explained = _LIMITS | (_NOT_A_COUNT - {"t"})  # T is the usual symbol for a draught.
    if headers := [header for header in found if explained.isdisjoint(words(header))]:
        faults.add(
            f"{table.place}: has no column {column}, but {quoted(headers)} may hold it. Name it "
            f"with {option('column', f'{column}=HEADER')}, "
            f"or plan without it by {option('ignore')}.",
            ignore=headers,
        )


def _likely_column(table: SheetTable, header: str) -> str | None:
    for column, own in _WORDS_FOR.items():
        is_wanted = column in table.layout.columns and column not in table
        is_further = column in table and column in table.layout.several.split()
        if own.intersection(words(header)) and (is_wanted or is_further):
            return column
    return None


def _counts_moves(table: SheetTable, position: int) -> bool:
    said, cells = set(words(table.header[position])), table.cells_at(position)
    is_count = mostly(lambda cell: bool(possible_numbers(cell_text(cell))), cells)
    return bool(said & _MOVES) and not said & _NOT_A_COUNT and is_count and any(map(_number, cells))


def _is_total(table: SheetTable, positions: Sequence[int]) -> bool:
    if "total" in words(table.header_of("moves")):
        return True
    columns = [map(_number, table.cells_at(at)) for at in (*table.positions["moves"], *positions)]
    return all(total == sum(others) for total, *others in zip(*columns, strict=False))


def _number(cell: CellValue) -> float:
    return max(possible_numbers(cell_text(cell)), default=0)
