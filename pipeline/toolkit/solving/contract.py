"""The signature of every solver: ``solve(instance, request) -> Outcome``."""

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pipeline.model.fields import Record
from pipeline.model.fuzzy.numbers import Triangle
from pipeline.model.plan import Plan

DEFAULT_SOLVER = "vns"  # Every problem is expected to have one of this name.

PlanListener = Callable[[Plan], None]


class MovePrices(NamedTuple):
    """What it costs, beside the objective, to depart from an earlier plan."""

    earlier: Plan
    place: float  # For each vessel that lies elsewhere,
    start: float  # and for each that berths at another time.


@dataclass(frozen=True)
class Request:
    """How to search. The solver stops at whichever budget ends first."""

    seed: int = 1
    time_limit: float | None = None
    iterations: int | None = None
    params: Mapping[str, Any] = field(default_factory=dict)
    # A plan to begin with. It may be invalid, lack rows or name things that no longer exist.
    start: Plan | None = None
    # Gives each task's duration or vessel's arrival before ranking.
    triangles: Callable[[], Sequence[Triangle]] = tuple
    stop: threading.Event = field(default_factory=threading.Event)
    began: float = field(default_factory=time.perf_counter)
    # A solver may ignore these. Its plan is then only put back where a change does not pay.
    move_prices: MovePrices | None = None
    # If someone is watching, a solver may hand over each new best plan as it finds it.
    on_plan: PlanListener | None = None

    def elapsed(self) -> float:
        """Seconds since the solver was called."""
        return time.perf_counter() - self.began


class Improvement(NamedTuple):
    seconds: float
    iterations: int
    objective: float


@dataclass(frozen=True)
class Outcome:
    """What a solver found. The checker, not the solver, has the last word on ``plan``."""

    plan: Plan | None
    # No plan is better than this. A plan that meets it is reported as optimal.
    bound: float | None = None
    # It is proved that no plan exists.
    infeasible: bool = False
    # With no valid plan: the attempt that came closest, from which the clashes are named.
    closest: Plan | None = None
    iterations: int = 0
    evaluations: int = 0
    improvements: Sequence[Improvement] = ()
    # "time_limit", "iterations", "optimal", "interrupted" or "finished".
    stop_reason: str = "finished"
    message: str = ""
    # What is scarcest, and when, in a few words each.
    bottlenecks: Sequence[str] = ()


class NoParams(Record):
    """The parameters of a solver that has none."""


def _nothing_to_compile() -> None:
    return None


class SolverTraits(NamedTuple):
    """What the engines may count on, so that none of them needs to know a solver's name."""

    uses_seed: bool = True
    releases_gil: bool = False  # Then several searches can run in threads.
    mends_plans: bool = False  # It heeds move prices, so steep ones repair a plan in place.
    is_robust: bool = False  # It may give up some of the objective for less risk.


@dataclass(frozen=True)
class Solver:
    """One solver for one problem. Its module exposes it as ``SOLVER``."""

    # Receives the ranked instance, without its name.
    solve: Callable[[Any, Request], Outcome]
    # Validates ``Request.params`` and fills in defaults. None accepts anything.
    params: type[Record] | None = NoParams
    # Compiles or imports all that ``solve`` needs, so that no run's clock pays for it.
    warm_up: Callable[[], None] = _nothing_to_compile
    # The budget when the user gives neither.
    default_iterations: int | None = None
    default_time_limit: float | None = None
    traits: SolverTraits = field(default=SolverTraits(), kw_only=True)
