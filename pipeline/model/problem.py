"""What every problem provides, so that no other code asks which one it is."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from pipeline.model.checking import Verdict
from pipeline.model.errors import InputError
from pipeline.model.fuzzy.scenarios import Vague
from pipeline.model.instance import Document, Instance
from pipeline.model.plan import Plan, PlanRow

Rounding = Literal["up", "down", "none"]


@dataclass(frozen=True, kw_only=True)
class Kind:
    """What the key "problem" of a file can name: a problem, or a terminal, which joins two."""

    name: str
    package: str  # Where its optional parts are looked for; see ``pipeline.toolkit.parts``.
    instance_type: type[Document]
    plan_type: type[Plan]
    rows_key: str  # Under which key instances and plans list what is planned, such as "tasks".
    resources_key: str = ""  # A list that instances have and plans lack, such as "cranes".
    variant_of: str = ""  # A file may name that kind instead, if it has this one's resources.
    # Where a file may give a date for a step, such as "vessels.arrival", and which way is safe.
    times: Mapping[str, Rounding] = field(default_factory=dict)

    def require_own(self, plan: Plan) -> None:
        if plan.problem != self.name:
            raise InputError(f"the plan is for {plan.problem}, but the instance is {self.name}.")


@dataclass(frozen=True, kw_only=True)
class Problem(Kind):
    instance_type: type[Instance]
    title: str
    objective_name: str
    minimise: bool
    vague: Vague
    row_type: type[PlanRow]
    row_key: str  # The field of a plan's row that holds the name of what it plans.
    table: str  # The SQL table of plan rows.
    decisions: tuple[str, ...]  # The fields of a row that are chosen; the others follow from them.
    # The revision of each built-in solver. Stored runs count as done while it stays the same.
    solvers: Mapping[str, int]
    # Each of these takes a ranked instance first.
    check: Callable[[Any, Any], Verdict]  # Of a plan.
    infeasibility_reasons: Callable[[Any], list[str]]  # Each proves that no plan exists.
    # Raise it when ranking or the checker give another answer, to renew users' own solvers' runs.
    revision: int = 1

    def shortfall(self, objective: float, reference: float) -> float:
        """Return by how much an objective is worse than a reference: negative if it is better."""
        return objective - reference if self.minimise else reference - objective

    def gap_percent(self, objective: float, reference: float) -> float | None:
        if same_objective(objective, reference):
            return 0.0
        return 100 * self.shortfall(objective, reference) / abs(reference) if reference else None


def same_objective(first: float, second: float) -> bool:
    """Say whether two objectives are equal but for the rounding of floating-point sums."""
    return math.isclose(first, second, rel_tol=1e-11, abs_tol=1e-6)
