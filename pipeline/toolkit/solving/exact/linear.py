"""A mixed-integer linear model, gathered in compact arrays."""

import math
from array import array
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pipeline.model.plan import Plan
from pipeline.toolkit.solving.exact.attempt import TooLarge

_ENTRIES_PER_VARIABLE = 5  # A name and bounds take about the memory of so many coefficients.
_CHECK_EVERY = 512  # Rows or variables. Fewer keep a time limit more closely, and build slower.

Variable = int  # The number of its column.
Terms = Iterable[tuple[float, Variable]]
Constraint = tuple[Terms, Literal["<=", "==", ">="], float]


def total(columns: Iterable[Variable], factor: float = 1) -> list[tuple[float, Variable]]:
    """Return the terms of factor × the sum of these variables."""
    return [(factor, column) for column in columns]


class LinearModel:
    def __init__(self, most_entries: int, keep_going: Callable[[], None] = lambda: None) -> None:
        self.most_entries, self.keep_going = most_entries, keep_going
        self.maximise = False
        self.names: list[str] = []
        self.cost, self.lower, self.upper = array("d"), array("d"), array("d")
        self.whole = array("i")
        self.row_lower, self.row_upper = array("d"), array("d")
        self.row_start, self.columns, self.factors = array("i", [0]), array("i"), array("d")
        self.family_sizes: dict[str, int] = {}

    def number(self, name: str, lower: float, upper: float, *, whole: bool = False) -> Variable:
        self.names.append(name)
        self.cost.append(0)
        self.lower.append(lower)
        self.upper.append(upper)
        self.whole.append(whole)
        self._check_limits(len(self.names))
        return len(self.names) - 1

    def binary(self, name: str) -> Variable:
        return self.number(name, 0, 1, whole=True)

    def set_objective(self, terms: Terms, *, maximise: bool = False) -> None:
        self.maximise = maximise
        for factor, column in terms:
            self.cost[column] += factor

    def add(self, family: str, rows: Iterable[Constraint]) -> None:
        """Add a named family of constraints. None may hold a variable twice."""
        before = len(self.row_lower)
        for terms, relation, limit in rows:
            for factor, column in terms:
                if factor:
                    self.columns.append(column)
                    self.factors.append(factor)
            self.row_start.append(len(self.columns))
            self.row_lower.append(-math.inf if relation == "<=" else limit)
            self.row_upper.append(math.inf if relation == ">=" else limit)
            self._check_limits(len(self.row_lower))
        self.family_sizes[family] = len(self.row_lower) - before

    def row_names(self) -> list[str]:
        sizes = self.family_sizes.items()
        return [f"{family}_{number}" for family, size in sizes for number in range(1, size + 1)]

    def _check_limits(self, count: int) -> None:
        if len(self.columns) + _ENTRIES_PER_VARIABLE * len(self.names) > self.most_entries:
            raise TooLarge(f"The MILP is above the limit of {self.most_entries:,} coefficients.")
        if count % _CHECK_EVERY == 0:
            self.keep_going()


@dataclass(frozen=True)
class Formulation:
    """How a problem's plans relate to the model that was built for it."""

    plan: Callable[[list[float]], Plan]  # From the value of every column.
    hint: Callable[[Any], Mapping[Variable, float]]  # May leave columns out.
    objective_step: float  # The optimum is a multiple of this, if it is not 0.
