"""Runs a crane solver as a user does."""

from pipeline.runs.run import Case, run
from pipeline.runs.settings import Settings


def solved(instance, solver="vns", iterations=50, seed=1, start=None, **params):
    result = run(Case(instance), Settings(solver, params, iterations=iterations), seed, start=start)
    assert result.status != "error", result.message
    return result
