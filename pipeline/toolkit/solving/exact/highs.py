"""Solves a linear model with HiGHS."""

import math
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pipeline.model.errors import PipelineError
from pipeline.toolkit.solving.contract import Solver
from pipeline.toolkit.solving.exact.attempt import (
    DEFAULT_TIME_LIMIT,
    Attempt,
    ExactParams,
    attempted,
)
from pipeline.toolkit.solving.exact.linear import Formulation, LinearModel

# Far beyond what HiGHS can solve, and still small enough for a worker's memory.
MOST_ENTRIES = 3_000_000
# An objective is trusted to be whole in at most this many units: big-M rows blur finer ones.
MOST_STEPS = 1e8
_LARGEST_INT = 2**31 - 1
# In steps of the objective: a gap that proves a plan optimal, and the noise allowed on a bound.
_CLOSED_GAP, _BOUND_NOISE = 0.8, 0.1
_SAME_BOUND = 1e-7  # With no step, a bound relatively this near the objective meets it.


class MilpParams(ExactParams):
    strengthen: bool = True  # Add valid inequalities that the paper lacks, for a tighter bound.


# Fills a model for an instance, with or without the cuts. None if plainly no plan exists.
Formulate = Callable[[Any, LinearModel, bool], Formulation | None]


def solver_for(formulate: Formulate, *, minimise: bool) -> Solver:
    """Build a problem's ``milp``."""

    def work(instance: Any, attempt: Attempt) -> None:
        model = LinearModel(MOST_ENTRIES, attempt.keep_going)
        if formulation := formulate(instance, model, attempt.request.params["strengthen"]):
            _search(model, formulation, attempt)
        else:
            attempt.infeasible = True

    return Solver(
        partial(attempted, minimise, work), MilpParams, _warm_up, None, DEFAULT_TIME_LIMIT
    )


def _warm_up() -> None:
    import highspy  # noqa: F401


def _search(model: LinearModel, formulation: Formulation, attempt: Attempt) -> None:
    request, cancelled = attempt.request, threading.Event()
    highs = loaded(model)
    for option, value in _options(formulation, attempt).items():
        highs.setOptionValue(option, value)
    if request.start is not None and (hint := formulation.hint(request.start)):
        columns, values = np.array(list(hint), np.int32), np.array(list(hint.values()), float)
        highs.setSolution(len(hint), columns, values)

    def record(event: Any) -> None:
        attempt.iterations = max(0, event.data_out.mip_node_count)
        attempt.offer(formulation.plan(list(event.data_out.mip_solution)))

    highs.cbMipImprovingSolution.subscribe(record)
    for hook in (highs.cbMipInterrupt, highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
        hook.subscribe(lambda event: event.interrupt(cancelled.is_set()))
    attempt.keep_going()
    # HiGHS fixes its count of threads once per calling thread, and each search gets a new one.
    attempt.wait_for(highs.run, cancelled.set)
    _conclude(highs, model, formulation, attempt)


def loaded(model: LinearModel) -> Any:
    """Return a silent HiGHS that holds the model."""
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    sense = highspy.ObjSense.kMaximize if model.maximise else highspy.ObjSense.kMinimize
    sizes = len(model.names), len(model.row_lower), len(model.columns)
    arrays = (
        *(model.cost, model.lower, model.upper, model.row_lower, model.row_upper),
        *(model.row_start, model.columns, model.factors, model.whole),
    )
    by_rows = int(highspy.MatrixFormat.kRowwise)
    if highs.passModel(*sizes, by_rows, int(sense), 0, *map(np.asarray, arrays)).name == "kError":
        raise PipelineError("HiGHS refuses the model: its numbers are too far apart.")
    return highs


def _options(formulation: Formulation, attempt: Attempt) -> dict[str, Any]:
    request = attempt.request
    nodes = _LARGEST_INT if request.iterations is None else request.iterations
    return {
        "threads": request.params["threads"],
        "random_seed": request.seed % _LARGEST_INT,
        "time_limit": attempt.seconds_left(),
        "mip_max_nodes": min(nodes, _LARGEST_INT),
        "mip_rel_gap": 0.0,  # By default HiGHS calls anything within 0.01% optimal.
        "mip_abs_gap": _CLOSED_GAP * formulation.objective_step,
    }


def _conclude(highs: Any, model: LinearModel, formulation: Formulation, attempt: Attempt) -> None:
    """Pass the final plan, bound and stop reason on to the attempt."""
    status, info = highs.getModelStatus(), highs.getInfo()
    attempt.iterations = max(0, info.mip_node_count)
    if info.primal_solution_status == 2:  # Feasible.
        attempt.offer(formulation.plan(highs.getSolution().col_value))
    stops = {"kTimeLimit": "time_limit", "kInterrupt": "time_limit", "kSolutionLimit": "iterations"}
    if status.name in ("kInfeasible", "kUnboundedOrInfeasible") and attempt.plan is None:
        attempt.infeasible = True
    elif status.name in ("kOptimal", *stops):
        attempt.stop_reason = stops.get(status.name, "finished")
        if info.valid and math.isfinite(info.mip_dual_bound):
            attempt.prove(_rounded(info.mip_dual_bound, model, formulation, attempt))
    else:
        raise PipelineError(f"HiGHS ended with: {highs.modelStatusToString(status)}")


def _rounded(bound: float, model: LinearModel, formulation: Formulation, attempt: Attempt) -> float:
    """Return the bound without the noise of floating point."""
    sign, step = -1 if model.maximise else 1, formulation.objective_step
    if step:
        return sign * step * math.ceil(sign * bound / step - _BOUND_NOISE)
    best = attempt.objective
    return best if best is not None and math.isclose(bound, best, rel_tol=_SAME_BOUND) else bound
