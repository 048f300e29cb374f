"""Runs CP-SAT on one model, within a share of what is left of an attempt's budget."""

import math
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from pipeline.model.errors import PipelineError
from pipeline.toolkit.solving.exact.attempt import Attempt

_ITERATIONS_PER_UNIT = 1000  # Of CP-SAT's deterministic time.
_NEARLY_ALL = 0.9  # CP-SAT may stop a little short of its deterministic limit.
MOST_UNITS = 1e12  # CP-SAT's integers have 64 bits, but it reports objectives as floats.
# On these models the steps left out cost seconds before the first plan, and save little.
_BRIEF_PRESOLVE = {
    "max_presolve_iterations": 1,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "merge_at_most_one_work_limit": 0,
    "presolve_inclusion_work_limit": 0,
    "find_big_linear_overlap": False,
}

Value = Callable[[Any], int]  # Gives a variable's value in a solution.


class _Recorder(cp_model.CpSolverSolutionCallback):
    def __init__(self, attempt: Attempt, found: Callable[[Value], None]) -> None:
        super().__init__()
        self._attempt, self._found, self._before = attempt, found, attempt.iterations

    def on_solution_callback(self) -> None:
        self._attempt.iterations = self._before + _iterations(self.deterministic_time)
        self._found(self.value)


def search(
    model: cp_model.CpModel,
    attempt: Attempt,
    found: Callable[[Value], None],
    share: float,
    **parameters: Any,
) -> float:
    """Minimise, calling ``found`` with each solution. Return a bound: inf if none exists."""
    attempt.keep_going()
    request, solver = attempt.request, cp_model.CpSolver()
    work_left = math.inf if request.iterations is None else request.iterations - attempt.iterations
    threads = request.params["threads"]
    settings = {
        "num_workers": threads,
        "random_seed": request.seed % 2**31,
        "catch_sigint_signal": False,
        "max_time_in_seconds": share * attempt.seconds_left(),
        "max_deterministic_time": share * work_left / _ITERATIONS_PER_UNIT,
        # Threads that take turns repeat their results; threads that race do not.
        "interleave_search": threads > 1 and request.iterations is not None,
    }
    for name, value in (_BRIEF_PRESOLVE | settings | parameters).items():
        setattr(solver.parameters, name, value)
    done, bounds = attempt.iterations, [-math.inf]
    solver.best_bound_callback = bounds.append
    recorder = _Recorder(attempt, found)
    status = attempt.wait_for(lambda: solver.solve(model, recorder), solver.stop_search)
    if status == cp_model.MODEL_INVALID:
        raise PipelineError(f"CP-SAT refuses the model: {model.validate()[:200]}")
    attempt.iterations = done + max(1, _iterations(solver.deterministic_time))
    if status in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        attempt.stop_reason = "finished"
        return solver.objective_value if status == cp_model.OPTIMAL else math.inf
    work_ended = solver.deterministic_time >= _NEARLY_ALL * settings["max_deterministic_time"]
    attempt.stop_reason = "iterations" if work_ended or not request.time_limit else "time_limit"
    # Stopped before any solution, CP-SAT may report a bound of 0 that it never proved.
    return solver.best_objective_bound if status == cp_model.FEASIBLE else max(bounds)


def _iterations(deterministic_time: float) -> int:
    return math.ceil(deterministic_time * _ITERATIONS_PER_UNIT)
