"""What every instance provides."""

from abc import abstractmethod
from typing import Any, Literal, Self

from pydantic import PrivateAttr

from pipeline.model.fields import Name, Record
from pipeline.model.fuzzy.numbers import Triangle
from pipeline.model.fuzzy.scenarios import Scenario
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.hashing import digest, whole_numbers


class Document(Record):
    """A validated input file: an instance, or a whole terminal."""

    format_version: Literal[1] = 1
    problem: str
    name: Name = "instance"
    note: str | None = None

    def to_data(self) -> dict[str, Any]:
        """Return the data that its JSON file holds."""
        return whole_numbers(self.model_dump(mode="json", by_alias=True, exclude_none=True))


class Instance(Document):
    """The data of one problem, validated."""

    _now: int | None = PrivateAttr(None)

    @property
    def now(self) -> int | None:
        """Return the first step that lies ahead, if the instance is amended by what happened."""
        # The checker asks often, and pydantic's way to a private attribute is slow.
        return (self.__pydantic_private__ or {}).get("_now")

    def at(self, now: int | None) -> Self:
        copy = self.model_copy()
        copy._now = now
        return copy

    @abstractmethod
    def triangles(self, scenario: Scenario) -> list[Triangle]:
        """Return the vague time of each row, such as a task or vessel, under a scenario."""

    @abstractmethod
    def ranked(self, treatment: Treatment) -> Self:
        """Return the crisp instance that is solved."""

    @abstractmethod
    def canonical_data(self) -> Any:
        """Return all that decides a ranked instance's optimum, and no name, as JSON data."""

    def canonical_hash(self) -> str:
        """Hash a ranked instance, as the key of best-known values. No name changes it."""
        return digest(self.canonical_data())

    def content_hash(self) -> str:
        """Hash all that a plan depends on, but not the instance's name.

        Fields at their default are left out, so a new optional field keeps stored runs valid.
        """
        data = self.model_dump(
            mode="json", by_alias=True, exclude_defaults=True, exclude={"name", "note"}
        )
        return digest(self._with_hashed_defaults(data | {"problem": self.problem}))

    def _with_hashed_defaults(self, data: dict[str, Any]) -> dict[str, Any]:
        """Put back the defaults that the first release hashed. Never add to them."""
        return data
