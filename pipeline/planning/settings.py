"""Which solver runs, with which parameters and budget."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from pydantic import ValidationError

from pipeline.model.errors import InputError
from pipeline.model.wording import unknown
from pipeline.planning.registry import find_solver
from pipeline.toolkit.solving.contract import DEFAULT_SOLVER


@dataclass(frozen=True)
class Settings:
    solver: str = DEFAULT_SOLVER
    params: Mapping[str, Any] = field(default_factory=dict)
    time_limit: float | None = None
    iterations: int | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(f"the time limit is {self.time_limit:g}. Give seconds above 0.")
        if self.iterations is not None and not 0 <= self.iterations < 2**62:
            raise InputError(f"iterations is {self.iterations}. Give a count of 0 or more.")

    def resolved(self, problem: str) -> Self:
        """Validate the settings, and fill in the solver's own budget if none is given."""
        self.all_params(problem)
        if self.time_limit is not None or self.iterations is not None:
            return self
        solver = find_solver(self.solver, problem)
        return replace(
            self, time_limit=solver.default_time_limit, iterations=solver.default_iterations
        )

    def all_params(self, problem: str) -> dict[str, Any]:
        """Lay the given parameters over the solver's defaults."""
        model = find_solver(self.solver, problem).params
        if model is None:
            return dict(self.params)
        place = f"solver {self.solver} for {problem}"
        for key in self.params:
            if key not in model.model_fields and model.model_config.get("extra") != "allow":
                raise InputError(f"{place}: {unknown('parameter', key, model.model_fields)}")
        try:
            return model.model_validate(self.params).model_dump()
        except ValidationError as error:
            fault = error.errors()[0]
            key = "".join(f"{part}: " for part in fault["loc"])
            raise InputError(f"{place}: {key}{fault['msg']}.") from None
