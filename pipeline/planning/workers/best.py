"""Makes one result of several workers' results."""

from collections.abc import Sequence
from dataclasses import replace

from pipeline.model.problem import Problem, same_objective
from pipeline.planning.run import Result


def best_result(problem: Problem, results: Sequence[Result]) -> Result:
    """The first of the best, with the tightest bound of all. A worker's failure is told."""
    best = results[0]
    for result in results[1:]:
        if _better(problem, result, best):
            best = result
    failed = next((result for result in results if result.status == "error"), None)
    if failed and best.status != "error":
        message = f"{best.message} The worker with seed {failed.seed} failed: {failed.message}"
        best = replace(best, message=message.strip())
    bounds = [result.bound for result in results if result.bound is not None]
    if not bounds or best.status in ("infeasible", "error"):
        return best
    bound = max(bounds) if problem.minimise else min(bounds)
    if best.objective is not None and same_objective(best.objective, bound):
        return replace(best, status="optimal", bound=best.objective, stop_reason="optimal")
    if best.objective is not None and problem.shortfall(best.objective, bound) < 0:
        message = f"the solver's bound {bound:.12g} is wrong: a plan reaches {best.objective:.12g}"
        return Result("error", stop_reason="error", message=message)
    return replace(best, bound=bound)


def _better(problem: Problem, result: Result, best: Result) -> bool:
    if result.objective is None or best.objective is None:
        order = ("error", "no_plan", "infeasible", "feasible", "optimal")
        return order.index(result.status) > order.index(best.status)
    new, old = (problem.shortfall(r.objective or 0, 0) + (r.move_cost or 0) for r in (result, best))
    return new < old and not same_objective(new, old)
