"""What every plan provides."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, Self

from pydantic import ConfigDict, PrivateAttr

from pipeline.model.fields import Number, Record
from pipeline.model.hashing import whole_numbers
from pipeline.model.html import html_rows


class PlanRow(Record):
    """Plans may carry more keys than we read."""

    model_config = ConfigDict(extra="ignore")

    # The first release hashed these fields even when empty. Never add to them.
    hashed_when_empty: ClassVar[tuple[str, ...]] = ()


@dataclass(frozen=True)
class Origin:
    """Where a plan came from. Plans that differ only in this are equal."""

    facts: Mapping[str, Any] = field(default_factory=dict, compare=False)  # Such as its scenario.
    # If it was loaded: the opened file, and the rows as they were read.
    file: Any = field(default=None, compare=False)
    rows: Sequence[Any] = field(default=(), compare=False)


class Plan(PlanRow):
    """A decision for every task or vessel. It may break rules: the checker tells."""

    format_version: Literal[1] = 1
    problem: str
    objective: Number | None = None

    _origin: Origin = PrivateAttr(default_factory=Origin)

    @property
    def origin(self) -> Origin:
        return self._origin

    @property
    def made_for(self) -> dict[str, Any]:
        """Return its scenario, ranking and rounding, and any now and pins, if those are known."""
        return dict(self._origin.facts)

    def coming_from(self, origin: Origin) -> Self:
        copy = self.model_copy()
        copy._origin = origin
        return copy

    @property
    @abstractmethod
    def rows(self) -> Sequence[Any]:
        """Return one row per task or vessel."""

    def to_data(self) -> dict[str, Any]:
        """Return the plan as its JSON file holds it."""
        return whole_numbers(self.model_dump(mode="json", exclude_none=True))

    def _repr_html_(self) -> str:
        stated = (
            "" if self.objective is None else f" with objective {round(self.objective, 3):.12g}"
        )
        return html_rows(f"Plan{stated}", [row.model_dump() for row in self.rows])
