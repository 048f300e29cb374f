"""Runs a crane solver as a user does."""

from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings


def solved(instance, solver="vns", iterations=50, seed=1, start=None, **params):
    result = run(Case(instance), Settings(solver, params, iterations=iterations), seed, start=start)
    assert result.status != "error", result.message
    return result
