"""The public Python API. What ``__all__`` names keeps working; every other module may change."""

from typing import TYPE_CHECKING, Any

from pipeline.api.answers import Chart, Result, Tables
from pipeline.api.plans import check, load, load_plan, plan_terminal, solve
from pipeline.api.studies import compare, plot, read_results, stress, sweep
from pipeline.model.checking import Verdict, Violation
from pipeline.model.errors import InputError, InputWarning, PipelineError
from pipeline.model.fuzzy.numbers import Triangle
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.toolkit.solving.contract import Improvement, Outcome, Request, Solver

if TYPE_CHECKING:
    from pipeline.api.results import Results

__all__ = [
    "Chart",
    "Improvement",
    "InputError",
    "InputWarning",
    "Instance",
    "Outcome",
    "PipelineError",
    "Plan",
    "Request",
    "Result",
    "Results",
    "Solver",
    "Tables",
    "Triangle",
    "Verdict",
    "Violation",
    "check",
    "compare",
    "load",
    "load_plan",
    "plan_terminal",
    "plot",
    "read_results",
    "solve",
    "stress",
    "sweep",
]


def __getattr__(name: str) -> Any:
    """Import ``Results`` late: users' solvers import this package, and need no DuckDB."""
    if name == "Results":
        from pipeline.api.results import Results

        return Results
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
