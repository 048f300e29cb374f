"""Berth allocation at a real quay with CP-SAT. The search module says in which stages."""

from collections.abc import Callable
from typing import Any

from pipeline.toolkit.solving.exact.attempt import Attempt, sat_solver


def _load() -> Callable[[Any, Attempt], None]:
    from pipeline.problems.bap.solvers.cpsat.search import search

    return search


SOLVER = sat_solver(_load, minimise=True)
