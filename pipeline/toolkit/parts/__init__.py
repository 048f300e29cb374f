"""The optional parts of a problem.

A part is a module with a set name in the problem's folder, imported only when a command needs
it. Each protocol below lists what that module defines.
"""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from pipeline.model.errors import InputError
from pipeline.model.problem import Kind

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.figure import SubFigure

    from pipeline.model.instance import Document
    from pipeline.toolkit.documents.read_options import ReadOptions
    from pipeline.toolkit.drawing.scene import Scene
    from pipeline.toolkit.drawing.time_format import TimeFormat
    from pipeline.toolkit.parts.plan_format import PlanFormat
    from pipeline.toolkit.parts.plan_table import RowReader, StaleCells
    from pipeline.toolkit.parts.published_folder import PublishedFolder
    from pipeline.toolkit.parts.replanning import ReplanningRules
    from pipeline.toolkit.parts.risk import Replay, Risk
    from pipeline.toolkit.parts.template import Template
    from pipeline.toolkit.solving.exact.linear import LinearModel
    from pipeline.toolkit.solving.sampling import Sampler, Sampling
    from pipeline.toolkit.spreadsheets.book import Book
    from pipeline.toolkit.spreadsheets.headers import Layout
    from pipeline.toolkit.spreadsheets.sheets import Grid
    from pipeline.toolkit.spreadsheets.table import SheetTable

Module = TypeVar("Module")


class MissingPart(InputError):
    """A command needs an optional part that this problem does not have."""


@dataclass(frozen=True)
class Part(Generic[Module]):
    module: str
    title: str

    def of(self, kind: Kind) -> Module | None:
        name = f"{kind.package}.{self.module}"
        try:
            found: Any = importlib.import_module(name)
        except ModuleNotFoundError as error:
            if not f"{name}.".startswith(f"{error.name}."):
                raise  # The part is there, and something that it imports is not.
            return None
        return found

    def of_all(self, kinds: Iterable[Kind]) -> dict[str, Module]:
        """Find this part of each kind that has it, by the kind's name."""
        return {kind.name: found for kind in kinds if (found := self.of(kind))}

    def required(self, kind: Kind) -> Module:
        if found := self.of(kind):
            return found
        raise MissingPart(self.missing(kind))

    def missing(self, kind: Kind) -> str:
        return (
            f"the problem {kind.name} has no {self.title}: its optional part "
            f"{kind.package}.{self.module} is missing."
        )


class GeneratorPart(Protocol):
    OPTIONS: Mapping[str, str]  # The help for each keyword of ``generate`` but seed and name.
    generate: Callable[..., Document]


class ChartPart(Protocol):
    def scene(self, ranked: Any, plan: Any, objective: float, times: TimeFormat | None) -> Scene:
        """Lay out the chart of a valid plan."""


class SheetsPart(Protocol):
    LAYOUT: Layout  # Of the main table. ``MORE_LAYOUTS`` may list those of further sheets.

    def accepts(self, book: Book, table: SheetTable) -> bool:
        """Asked of the last registered problem first, so a later one can take special cases."""

    def read(self, book: Book, table: SheetTable, name: str) -> Document: ...


class WorkbookPart(Protocol):
    def sheets_of(self, instance: Any) -> dict[str, Grid]:
        """Write all of an instance, as the sheets part would read it."""


class LiteraturePart(Protocol):
    def read(self, content: object, place: str, options: ReadOptions) -> dict[str, Any] | None:
        """Instance data from a file's text or parsed JSON. None if it is in no such format."""


class TemplatePart(Protocol):
    TEMPLATE: Template


class PlansPart(Protocol):
    FORMAT: PlanFormat


class PlanTablePart(Protocol):
    LAYOUT: Layout

    def row_reader(self, book: Book, ranked: Any, stale: StaleCells) -> RowReader:
        """Return a function from a row of the table to the data of a plan's row."""


class ReplanningPart(Protocol):
    RULES: ReplanningRules


class MilpPart(Protocol):
    def formulate(self, ranked: Any, model: LinearModel, strengthen: bool) -> object:
        """Write the instance into the model. Return None if it plainly has no plan."""


class PublishedPart(Protocol):
    URL: str  # Of one archive,
    SHA256: str  # which must have this hash.
    SETS: Mapping[str, str]  # Each set's name, and the credit for it.
    MEMBERS_ARE: str  # As in "90 vessels".

    def members(self) -> Iterator[tuple[str, str]]:
        """Yield the set and the name of each instance."""

    def unpack(self, archive: Path) -> Iterator[tuple[str, dict[str, Any]]]:
        """Yield the set and the data of each instance."""


class PublishedFoldersPart(Protocol):
    FOLDERS: Sequence[PublishedFolder]


class ReplayPart(Protocol):
    RISK: Risk


class ReplayMeasuresPart(Protocol):
    def measure(
        self, ranked: Any, plan: Any, sampler: Sampler, sampling: Sampling
    ) -> dict[str, Any]:
        """Replay a valid plan, and return the stored columns of ``RISK``."""


class ReplayChartPart(Protocol):
    INCHES: float  # The height that it needs.

    def paint(
        self, band: SubFigure, replays: Sequence[Replay], scenarios: Sequence[str]
    ) -> tuple[Sequence[Artist], Sequence[str]]:
        """Draw one plan's replay under each scenario, and give the legend's samples and texts."""


GENERATOR = Part[GeneratorPart]("generator", "generator")
CHART = Part[ChartPart]("chart", "chart of a plan")
SHEETS = Part[SheetsPart]("formats.sheets", "reader of spreadsheets")
WORKBOOK = Part[WorkbookPart]("formats.workbook", "writer of workbooks")
LITERATURE = Part[LiteraturePart]("formats.literature", "reader of the literature's files")
TEMPLATE = Part[TemplatePart]("formats.template", "template")
PLANS = Part[PlansPart]("formats.plans", "plan format of its own")
PLAN_TABLE = Part[PlanTablePart]("formats.plan_table", "reader of plans as tables")
REPLANNING = Part[ReplanningPart]("replanning", "rules for replanning")
MILP = Part[MilpPart]("solvers.milp", "model to export")
PUBLISHED = Part[PublishedPart]("published", "published instances")
PUBLISHED_FOLDERS = Part[PublishedFoldersPart]("published_folders", "published instances")
REPLAY = Part[ReplayPart]("replay.risk", "replay")
REPLAY_MEASURES = Part[ReplayMeasuresPart]("replay.measures", "replay")
REPLAY_CHART = Part[ReplayChartPart]("replay.chart", "chart of a replay")
