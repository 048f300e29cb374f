"""How a stress test samples."""

import math
from dataclasses import dataclass, replace
from typing import Self

from pipeline.errors import InputError
from pipeline.problems.base import Problem

DEFAULT_SAMPLES = 10_000
MOST_SAMPLES = 10_000_000


@dataclass(frozen=True)
class Sampling:
    samples: int = DEFAULT_SAMPLES
    seed: int = 1
    together: bool = False
    deadline: float | None = None  # For the makespan.

    def __post_init__(self) -> None:
        if not 1 <= self.samples <= MOST_SAMPLES:
            raise InputError(f"samples is {self.samples}. Give 1 to {MOST_SAMPLES:,}.")
        if not 0 <= self.seed < 2**63:
            raise InputError(f"the seed is {self.seed}. Give a whole number from 0 to 2^63 - 1.")
        if self.deadline is not None and not 0 <= self.deadline < math.inf:
            raise InputError(f"the deadline is {self.deadline:g}. Give a makespan of 0 or more.")

    def for_problem(self, problem: Problem) -> Self:
        """Without a deadline where there is no makespan, so that it does not force a new replay."""
        return self if problem.objective_name == "makespan" else replace(self, deadline=None)
