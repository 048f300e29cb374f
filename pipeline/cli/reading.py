"""The options of every command that reads instances."""

from typing import Any

import click

from pipeline.cli import options

# A field of ReadOptions each, which validates them: its metavar or choices, and its help.
_OPTIONS: dict[str, tuple[str | list[str], str]] = {
    "cranes": ("N|BAYS", "Work lists: how many cranes, or their first bays as 1,5,9."),
    "travel_time": ("TIME", "Work lists: a crane's time per bay.  [default: 1]"),
    "safety_margin": ("BAYS", "Work lists: empty bays between two cranes.  [default: 1]"),
    "berths": ("N|NAMES", "Call lists: how many berths, or their names as North,South."),
    "crane_capacity": ("N", "Call lists: the cranes on the quay."),
    "moves_per_hour": ("N", "Call lists: moves per hour of one crane."),
    "step_hours": ("HOURS", "Call lists: the length of a time step.  [default: 1]"),
    "shift_hours": ("HOURS", "Call lists: let a vessel's cranes change between shifts this long."),
    "max_wait": ("HOURS", "Call lists: how long a vessel with no latest_start may wait."),
    "starts_at": ("TIME", "Call lists: when step 0 and a shift begin, as '2027-01-18 06:00'."),
    "date_order": (["dmy", "mdy"], "Tables: whether 03/04/2027 has the day or the month first."),
    "decimal": (["point", "comma"], "Tables: the decimal mark, which settles 1,400 and 1.400."),
    "encoding": ("NAME", "The code page of a file that is not Unicode or Windows-1252."),
    "sheet": ("NAME", "Workbooks: the sheet that holds the list, if several might."),
    "pairs_from": (["0", "1"], "The literature's formats: the number of the first task."),
}


def _read_options(**given: Any) -> Any:
    from pipeline.formats.options import ReadOptions, flag
    from pipeline.formats.validation import validated

    given = {field: value for field, value in given.items() if value is not None}
    if "pairs_from" in given:
        given["pairs_from"] = int(given["pairs_from"])
    return validated(ReadOptions, given, "options", lambda at: flag(str(at[0])))


def _option(field: str, values: str | list[str], text: str) -> options.Decorator:
    kind: Any = {"metavar": values} if isinstance(values, str) else {"type": click.Choice(values)}
    return click.option(f"--{field.replace('_', '-')}", help=text, **kind)


reads_instances = options.group(
    "read_options", _read_options, **{field: _option(field, *o) for field, o in _OPTIONS.items()}
)
