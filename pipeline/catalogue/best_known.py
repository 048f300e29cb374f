"""Best-known objective values, matched by the content of an instance as it is solved."""

import csv
import io
import math
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Self

from pipeline.catalogue.bundled import bundled_folder
from pipeline.errors import InputError, InputWarning
from pipeline.fuzzy.ranking import DEFAULT_RANKING
from pipeline.fuzzy.rounding import DEFAULT_ROUNDING
from pipeline.fuzzy.scenarios import CRISP, Scenario, find_scenario
from pipeline.fuzzy.treatment import Treatment
from pipeline.problems import PROBLEMS
from pipeline.problems.base import Instance, digest

Row = dict[str, str]


def bundled_table() -> Path:
    return bundled_folder("instances") / "best-known.csv"


def solved_hash(ranked: Instance) -> str:
    """The key of the tables. No name, of the instance or within it, changes it."""
    return digest(ranked.essence())


class BestKnown:
    def __init__(self, values: Iterable[tuple[str, float]] = ()) -> None:
        self._values: dict[str, list[float]] = defaultdict(list)
        for key, value in values:
            self._values[key].append(value)

    @classmethod
    def load(
        cls,
        extra_files: Iterable[str | Path] = (),
        instances: Iterable[Instance] = (),
        scenarios: Mapping[str, Scenario] | None = None,
    ) -> Self:
        """The bundled table and the user's own.

        A row without a hash names one of ``instances``, and perhaps one of a workflow's own
        ``scenarios``. It is turned into a hash here, so it holds for any copy of that instance.
        """
        named: dict[str, list[Instance]] = defaultdict(list)
        for instance in instances:
            named[instance.name].append(instance)
        files = [bundled_table(), *map(Path, extra_files)]
        return cls(entry for path in files for entry in _entries(path, named, scenarios))

    def value(self, ranked: Instance) -> float | None:
        """The best value that any table has for a ranked instance."""
        best = min if PROBLEMS[ranked.problem].minimise else max
        return best(self._values.get(solved_hash(ranked), ()), default=None)


def _entries(
    path: Path, named: Mapping[str, list[Instance]], scenarios: Mapping[str, Scenario] | None
) -> list[tuple[str, float]]:
    entries = []
    for line, row in _rows(path):
        try:
            value = _number(row["best_known"])
            if key := _given_hash(row) or _hash_by_name(row, named, scenarios):
                entries.append((key, value))
        except InputError as error:
            raise InputError(f"{path}, row {line}: {error}") from None
    if not entries:
        message = f"{path}: has no best-known value for any of these instances."
        warnings.warn(message, InputWarning, stacklevel=2)
    return entries


def _rows(path: Path) -> Iterator[tuple[int, Row]]:
    """The rows that have a value."""
    try:
        reader = csv.DictReader(io.StringIO(path.read_text("utf-8-sig")), restval="")
        reader.fieldnames = [name.strip().lower() for name in reader.fieldnames or ()]
        if "best_known" not in reader.fieldnames or not {"hash", "instance"} & {*reader.fieldnames}:
            raise InputError(f'{path}: needs the columns "instance" (or "hash") and "best_known".')
        for row in reader:
            if row["best_known"].strip():
                yield reader.line_num, {key: cell.strip() for key, cell in row.items() if key}
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(f"{path}: cannot be read as a CSV table ({error}).") from None


def _number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise InputError(f'best_known is "{text}". Give a plain number, such as 1520.5.')


def _given_hash(row: Row) -> str:
    key = row.get("hash", "").lower()
    if key and not re.fullmatch("[0-9a-f]{16}", key):
        raise InputError(f'hash is "{key}". Give 16 hexadecimal digits, or leave it empty.')
    return key


def _hash_by_name(
    row: Row, named: Mapping[str, list[Instance]], scenarios: Mapping[str, Scenario] | None
) -> str | None:
    name = row.get("instance", "")
    if name not in named:
        return None
    treatment = Treatment(
        find_scenario(row.get("scenario") or CRISP.name, scenarios),
        row.get("ranking") or DEFAULT_RANKING,
        row.get("rounding") or DEFAULT_ROUNDING,
    )
    keys = {solved_hash(instance.ranked(treatment)) for instance in named[name]}
    if len(keys) > 1:
        raise InputError(f'{len(keys)} different instances are named "{name}". Rename them.')
    vague = PROBLEMS[named[name][0].problem].vague
    if not treatment.scenario.applies_to(vague):
        raise InputError(f'scenario {treatment.scenario.name} does not apply to "{name}".')
    return keys.pop()
