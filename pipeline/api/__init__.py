"""The public Python API. What ``__all__`` names keeps working; every other module may change."""

import importlib
from typing import TYPE_CHECKING, Any

from pipeline.api.chart import Chart
from pipeline.api.experiments import plan_terminal, read_results, sweep
from pipeline.api.findings import compare, plot, stress
from pipeline.api.one_run import check, load, solve
from pipeline.api.result import Result
from pipeline.api.tables import Tables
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
    "plan_terminal",
    "plot",
    "read_results",
    "solve",
    "stress",
    "sweep",
]


def __getattr__(name: str) -> Any:
    """Users' solvers import this package on every worker, and have no use for DuckDB."""
    if name == "Results":
        return importlib.import_module(f"{__name__}.results").Results
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
