"""The options of every command that reads instances."""

from typing import Any

import click

from pipeline.cli import options
from pipeline.cli.flags import flag

# A field of ReadOptions each, which validates them: its metavar or choices, and its help.
_OPTIONS: dict[str, tuple[str | list[str], str]] = {
    "cranes": ("N|BAYS", "Work lists: how many cranes, or their first bays as 1,5,9."),
    "travel_time": ("TIME", "Work lists: a crane's time per bay.  [default: 1, or a minute]"),
    "safety_margin": ("BAYS", "Work lists: empty bays between two cranes.  [default: 1]"),
    "bay_numbers": (["plain", "ship"], "Work lists: with ship, 01, 02 and 03 are one 40 ft bay."),
    "problem": ("NAME", "Call lists: bap or tbap.  [default: tbap with latest starts]"),
    "berths": ("N|NAMES", "Call lists: a count, or North,South, or North:400:16 (length, depth)."),
    "quay": ("METRES", "Call lists: a continuous quay, or NAME:METRES[:DEPTH]. Repeatable."),
    "crane_capacity": ("N", "Call lists: the cranes on the quay."),
    "moves_per_hour": ("N", "Lists of moves: moves per hour of one crane."),
    "max_cranes": ("N", "Call lists: the most cranes on a vessel whose row gives none."),
    "teu_per_move": ("N", "Call lists: turns work that is given in TEU into moves."),
    "eta_range": ("LOW:HIGH", "Call lists: hours around each ETA, as -2:8, for as-given."),
    "rate_range": ("LOW:HIGH", "Real quays: the moves per hour that may come, as 22:30."),
    "gap": ("METRES", "Real quays: the room between two hulls.  [default: 20]"),
    "mooring_hours": ("HOURS", "Real quays: from berthing to the first move.  [default: 1]"),
    "changeover_hours": ("HOURS", "Real quays: from a departure to the next vessel.  [default: 1]"),
    "late_price": ("N", "Real quays: an hour past the ETD, in hours in port.  [default: 5]"),
    "channel_depth": ("METRES", "Tide tables: the depth of the approach at a height of 0."),
    "clearance": ("METRES", "Tide tables: the water needed under the keel.  [default: 1]"),
    "step_hours": ("HOURS", "Call lists: the length of a time step.  [default: 1]"),
    "shift_hours": ("HOURS", "Call lists: let a vessel's cranes change between shifts this long."),
    "max_wait": ("HOURS", "Call lists: how long a vessel with no latest_start may wait."),
    "starts_at": ("TIME", "Lists: when time 0 and a shift begin, as '2027-01-18 06:00'."),
    "column": ("OURS=THEIRS", "Tables: which header holds one of our columns. Repeatable."),
    "table": ("OURS=THEIRS", "Tables: the sheet or file that holds one of our sheets. Repeatable."),
    "ignore": ("NAME", "Tables: a header or a sheet that does not matter. Repeatable."),
    "year": ("YEAR", "Tables: the year of dates that have none."),
    "date_order": (["dmy", "mdy"], "Tables: whether 03/04/2027 has the day or the month first."),
    "decimal": (["point", "comma"], "Tables: the decimal mark, which settles 1,400 and 1.400."),
    "encoding": ("NAME", "The code page of a file that is not Unicode or Windows-1252."),
    "sheet": ("NAME", "Workbooks: the sheet that holds the list, if several might."),
    "pairs_from": (["0", "1"], "The literature's formats: the number of the first task."),
}


def _read_options(**given: Any) -> Any:
    from pipeline.toolkit.documents.read_options import ReadOptions
    from pipeline.toolkit.documents.validation import validated

    given = {field: value for field, value in given.items() if value not in (None, ())}
    if "starts_at" in given:
        from pipeline.toolkit.spreadsheets.spelling import date_in_option

        given["starts_at"] = date_in_option("--starts-at", given["starts_at"], given)
    if "pairs_from" in given:
        given["pairs_from"] = int(given["pairs_from"])
    return validated(ReadOptions, given, "options", lambda at: flag(str(at[0])))


def _option(field: str, values: str | list[str], text: str) -> options.Decorator:
    kind: Any = {"metavar": values} if isinstance(values, str) else {"type": click.Choice(values)}
    repeatable = text.endswith("Repeatable.")
    return click.option(flag(field), help=text, multiple=repeatable, **kind)


reads_instances = options.group(
    "reading", _read_options, **{field: _option(field, *o) for field, o in _OPTIONS.items()}
)
