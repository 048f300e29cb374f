"""What every problem provides, so that nothing above this package asks which one it is."""

import hashlib
import json
from abc import abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Literal, Self

from pydantic import ConfigDict

from pipeline.errors import InputError
from pipeline.fuzzy.numbers import Triangle
from pipeline.fuzzy.scenarios import Quantity, Scenario
from pipeline.fuzzy.treatment import Treatment
from pipeline.problems.fields import Name, Number, Record

FORMAT_VERSION = 1


class Instance(Record):
    """The data of one problem, validated."""

    format_version: Literal[1] = 1
    problem: str
    name: Name = "instance"
    note: str | None = None

    @abstractmethod
    def triangles(self, scenario: Scenario) -> list[Triangle]:
        """The vague time of each task or vessel under a scenario."""

    @abstractmethod
    def ranked(self, treatment: Treatment) -> Self:
        """The crisp instance that is solved."""

    @abstractmethod
    def essence(self) -> Any:
        """All that decides the optimum of a ranked instance, and no name, as JSON data."""

    def to_data(self) -> dict[str, Any]:
        """The instance as its JSON file holds it."""
        return whole_numbers(self.model_dump(mode="json", by_alias=True, exclude_none=True))

    def content_hash(self) -> str:
        """Changes with anything that a plan depends on, but not with the instance's name.

        Fields at their default are left out, so a new optional field keeps stored runs valid.
        """
        data = self.model_dump(
            mode="json", by_alias=True, exclude_defaults=True, exclude={"name", "note"}
        )
        return digest(self._with_hashed_defaults(data | {"problem": self.problem}))

    def _with_hashed_defaults(self, data: dict[str, Any]) -> dict[str, Any]:
        """Put back the defaults that the first release hashed. Never add to them."""
        return data


class PlanRow(Record):
    """Plans may carry more keys than we read."""

    model_config = ConfigDict(extra="ignore")

    # The first release hashed these fields even when empty. Never add to them.
    hashed_when_empty: ClassVar[tuple[str, ...]] = ()


class Plan(PlanRow):
    """A decision for every task or vessel. It may break rules: the checker tells."""

    format_version: Literal[1] = 1
    problem: str
    objective: Number | None = None

    @property
    @abstractmethod
    def rows(self) -> Sequence[Any]:
        """One row per task or vessel."""

    def to_data(self) -> dict[str, Any]:
        """The plan as its JSON file holds it."""
        return whole_numbers(self.model_dump(mode="json", exclude_none=True))


@dataclass(frozen=True)
class Violation:
    """One broken rule, and the tasks or vessels that break it."""

    rule: str
    message: str
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Verdict:
    """What the checker found. The objective is recomputed, and None for an incomplete plan."""

    objective: float | None
    violations: tuple[Violation, ...]

    @property
    def valid(self) -> bool:
        return not self.violations


@dataclass(frozen=True)
class Problem:
    name: str
    title: str
    objective_name: str
    minimise: bool
    vague: Quantity
    instance_type: type[Instance]
    plan_type: type[Plan]
    row_type: type[PlanRow]
    rows_key: str  # Under which key instances and plans list their tasks or vessels.
    row_key: str  # The field of a plan's row that holds the task's or vessel's name.
    table: str  # The SQL table of plan rows.
    decisions: tuple[str, ...]  # The fields of a row that are chosen; the others follow from them.
    pinned: tuple[str, ...]  # Those that a pin holds.
    # The revision of each built-in solver. Stored runs count as done while it stays the same.
    solvers: Mapping[str, int]
    # Each of these takes a ranked instance first.
    check: Callable[[Any, Any], Verdict]  # Of a plan.
    obstacles: Callable[[Any], list[str]]  # Reasons that prove that no plan exists.
    hold: Callable[[Any, Any], Any]  # The instance narrowed to the pinned rows, given by name.
    complete: Callable[[Any, Any], Any]  # The plan with the fields that follow from its decisions.
    # Raise it when ranking or the checker give another answer, to renew users' own solvers' runs.
    revision: int = 1

    def require_own(self, plan: Plan) -> None:
        if plan.problem != self.name:
            raise InputError(f"the plan is for {plan.problem}, but the instance is {self.name}.")

    def shortfall(self, objective: float, reference: float) -> float:
        """By how much an objective is worse than a reference; negative when it is better."""
        return objective - reference if self.minimise else reference - objective

    def gap_percent(self, objective: float, reference: float) -> float | None:
        if same_objective(objective, reference):
            return 0.0
        return 100 * self.shortfall(objective, reference) / abs(reference) if reference else None


def same_objective(first: float, second: float) -> bool:
    """Equal but for the rounding of floating-point sums."""
    return abs(first - second) <= max(1e-6, 1e-11 * abs(second))


def digest(data: Any) -> str:
    """A stable 64-bit hash of JSON data."""
    text = json.dumps(whole_numbers(data), sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def hashed_fields(record: Any, always: Collection[str] = ()) -> dict[str, Any]:
    """A dataclass without the fields at their default, so that a new one changes no hash."""
    values = ((field, getattr(record, field.name)) for field in fields(record))
    return {field.name: v for field, v in values if field.name in always or v != field.default}


def whole_numbers(data: Any) -> Any:
    """Write 12.0 as 12, so that files read well and equal numbers hash alike."""
    if isinstance(data, float):
        return int(data) if data.is_integer() else data
    if isinstance(data, dict):
        return {key: whole_numbers(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [whole_numbers(value) for value in data]
    return data
