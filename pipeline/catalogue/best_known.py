"""Best-known objective values, matched by the content of an instance as it is solved."""

import csv
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Self

from pipeline.catalogue.bundled import bundled_folder
from pipeline.model.errors import notify
from pipeline.model.fuzzy.scenarios import Scenario
from pipeline.model.instance import Instance
from pipeline.model.wording import counted, listed, printable
from pipeline.problems import PROBLEMS

if TYPE_CHECKING:
    from pipeline.catalogue.own_values import OwnValue


def bundled_table() -> Path:
    return bundled_folder("instances") / "best-known.csv"


def bundled_rows() -> list[dict[str, str]]:
    with bundled_table().open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


class BestKnown:
    def __init__(
        self,
        values: Iterable[tuple[str, float]] = (),
        own: Mapping[Path, list["OwnValue"]] | None = None,
    ) -> None:
        self._own = own or {}
        self._values: dict[str, list[float]] = defaultdict(list)
        for key, value in values:
            self._values[key].append(value)

    @classmethod
    def load(
        cls,
        extra_files: Iterable[str | Path] = (),
        instances: Collection[Instance] = (),
        scenarios: Mapping[str, Scenario] | None = None,
    ) -> Self:
        """Read the bundled table and the user's own.

        A row without a hash names one of ``instances``, and perhaps one of a workflow's own
        ``scenarios``. It is turned into a hash here, so it holds for any copy of that instance.
        """
        values = [(row["hash"], float(row["best_known"])) for row in bundled_rows()]
        own = {}
        for path in map(Path, extra_files):
            # Imported late, to spare most commands the readers of spreadsheets.
            from pipeline.catalogue.own_values import read_own_values

            own[path] = read_own_values(path, instances, scenarios)
            values += [(each.key, each.value) for each in own[path] if each.key]
        return cls(values, own)

    def value(self, ranked: Instance) -> float | None:
        """Return the best value that any table has for a ranked instance."""
        best = min if PROBLEMS[ranked.problem].minimise else max
        return best(self._values.get(ranked.canonical_hash(), ()), default=None)

    def mention_unmatched(self, hashes: Collection[str]) -> None:
        """Name the user's rows that are about none of these ranked instances."""
        for path, entries in self._own.items():
            if rows := [printable(each.row) for each in entries if each.key not in hashes]:
                notify(
                    f"{path}: no run of this sweep matches {counted(len(rows), 'row')}: "
                    f"{listed(rows)}. Check the name or hash, scenario, ranking and rounding."
                )
