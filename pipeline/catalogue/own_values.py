"""A user's own table of best-known values."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from pipeline.model.errors import InputError, notify
from pipeline.model.fuzzy.ranking import DEFAULT_RANKING, DEFAULT_ROUNDING
from pipeline.model.fuzzy.scenarios import CRISP, SCENARIOS, Scenario, find_scenario
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.instance import Instance
from pipeline.model.wording import shortened
from pipeline.problems import PROBLEMS
from pipeline.toolkit.documents.disk import read_text
from pipeline.toolkit.documents.limits import MAX_ROWS
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.spreadsheets.book import Book
from pipeline.toolkit.spreadsheets.csv_text import csv_sheet
from pipeline.toolkit.spreadsheets.headers import Layout
from pipeline.toolkit.spreadsheets.names import Names
from pipeline.toolkit.spreadsheets.rows import SheetRow
from pipeline.toolkit.spreadsheets.table import read_each

_LAYOUT = Layout(
    "table of best-known values",
    {
        "instance": "name",
        "hash": "",
        "best_known": "best known value,bks,best,value,objective,optimum,makespan",
        "scenario": "",
        "ranking": "",
        "rounding": "",
    },
    needs=("instance hash", "best_known"),
)


class OwnValue(NamedTuple):
    key: str | None  # The hash. None if the row names none of the instances.
    value: float
    row: str  # As a message names it.


def read_own_values(
    path: Path, instances: Collection[Instance], scenarios: Mapping[str, Scenario] | None
) -> list[OwnValue]:
    """Return the rows that have a value; or none, with a notice, if none is about the instances."""
    named: dict[str, list[Instance]] = defaultdict(list)
    for instance in instances:
        named[instance.name].append(instance)

    rows = _rows(path)
    # A spreadsheet turns 007 into 7. An instance that some row names exactly takes no other row.
    exact = {row.shows("instance") for row in rows}
    others = Names("instance", (name for name in named if name not in exact))

    def entry(row: SheetRow) -> OwnValue:
        value, name = row.amount("best_known"), row.shows("instance")
        namesakes = named.get(name) or named.get(others.find(name) or "", [])
        try:
            key = _given_hash(row) or _hash_of(namesakes, row, scenarios)
        except InputError as error:
            raise row.fault(str(error)) from None
        about = filter(
            None, map(row.shows, ("instance", "hash", "scenario", "ranking", "rounding"))
        )
        return OwnValue(key, value, f"row {row.number} ({shortened(', '.join(about), 60)})")

    entries = read_each([row for row in rows if row.has("best_known")], entry)
    if any(each.key for each in entries):
        return entries
    notify(f"{path}: has no best-known value for any of these instances.")
    return []


def _rows(path: Path) -> list[SheetRow]:
    sheet = csv_sheet(read_text(path), str(path), [_LAYOUT], least_known=2)
    table = sheet and Book(str(path), [sheet], ReadOptions()).main_table([_LAYOUT])
    if not table:
        raise InputError(f'{path}: needs the columns "instance" (or "hash") and "best_known".')
    return table.rows(MAX_ROWS)


def _given_hash(row: SheetRow) -> str:
    key = row.shows("hash").lower()
    if key and not re.fullmatch("[0-9a-f]{16}", key):
        raise InputError(f'hash is "{key[:40]}". Give 16 hexadecimal digits, or leave it empty.')
    return key


def _hash_of(
    namesakes: list[Instance], row: SheetRow, scenarios: Mapping[str, Scenario] | None
) -> str | None:
    if not namesakes:
        return None
    name = namesakes[0].name
    scenario = row.shows("scenario") or CRISP.name
    known = Names("scenario", [*SCENARIOS, *(scenarios or ())])
    treatment = Treatment(
        find_scenario(known.find(scenario) or scenario, scenarios),
        row.shows("ranking").lower() or DEFAULT_RANKING,
        row.shows("rounding").lower() or DEFAULT_ROUNDING,
    )
    keys = {instance.ranked(treatment).canonical_hash() for instance in namesakes}
    if len(keys) > 1:
        raise InputError(f'{len(keys)} different instances are named "{name}". Give its hash.')
    if not treatment.scenario.applies_to(PROBLEMS[namesakes[0].problem].vague):
        raise InputError(f'scenario {treatment.scenario.name} does not apply to "{name}".')
    return keys.pop()
