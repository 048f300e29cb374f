"""One run of an exact solver: its budget, its best plan and its bound."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Annotated, Any, TypeVar

from pydantic import Field

from pipeline.model.errors import import_extra
from pipeline.model.fields import Count, Record
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.model.problem import same_objective
from pipeline.toolkit.solving.contract import Improvement, Outcome, Request, Solver

DEFAULT_TIME_LIMIT = 30.0
_POLL_SECONDS = 0.02  # Shorter answers Ctrl-C sooner, and disturbs the search more.
_LEAST_GAIN = 1e-9  # A smaller one is a rounding error.

_Result = TypeVar("_Result")


class ExactParams(Record):
    threads: Annotated[Count, Field(ge=1, le=256)] = 1


class TooLarge(Exception):
    """The model would not fit in memory. The message says how large it is."""


class _Halt(Exception):
    """The budget ended, or the user interrupted."""


class Attempt:
    def __init__(self, minimise: bool, request: Request) -> None:
        self.request = request
        self._sign = 1 if minimise else -1
        self.plan: Plan | None = None
        self.objective: float | None = None
        self.bound: float | None = None
        self.infeasible = False
        self.iterations = 0
        self.message = ""
        # Why the last search ended, if neither a proof nor an interrupt explains it.
        self.stop_reason = "finished"
        self._improvements: list[Improvement] = []

    @property
    def settled(self) -> bool:
        """Tell whether the plan is proved optimal, or the instance infeasible."""
        if self.objective is None or self.bound is None:
            return self.infeasible
        return same_objective(self.objective, self.bound)

    def seconds_left(self) -> float:
        return max(0.0, (self.request.time_limit or math.inf) - self.request.elapsed())

    def share_left(self) -> float:
        """Return the share that is left of whichever budget is closer to its end."""
        time_limit, iterations = self.request.time_limit, self.request.iterations
        return min(
            1 if time_limit is None else self.seconds_left() / time_limit,
            1 if iterations is None else (iterations - self.iterations) / max(iterations, 1),
        )

    def keep_going(self) -> None:
        """End the attempt if it is out of budget or stopped. Call it often while building too."""
        if self.share_left() <= 0 or self.request.stop.is_set():
            self.stop_reason = "iterations" if self.seconds_left() else "time_limit"
            raise _Halt

    def offer(self, plan: Plan) -> None:
        """Keep a plan if it is the best so far."""
        assert plan.objective is not None
        best = self.objective
        if best is None or self._sign * (plan.objective - best) < -_LEAST_GAIN:
            self.plan, self.objective = plan, plan.objective
            now = self.request.elapsed()
            self._improvements.append(Improvement(now, self.iterations, plan.objective))
            if self.request.on_plan:
                self.request.on_plan(plan)

    def prove(self, bound: float) -> None:
        """Keep a bound if it is the tightest so far."""
        tighter = self.bound is None or self._sign * (bound - self.bound) > 0
        if tighter and math.isfinite(bound):
            self.bound = bound

    def wait_for(self, search: Callable[[], _Result], cancel: Callable[[], object]) -> _Result:
        """Run a library's search in a thread, so that this one still sees Ctrl-C and the clock."""
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(search)
            try:
                while not wait([running], _POLL_SECONDS).done:
                    if self.request.stop.is_set() or not self.seconds_left():
                        cancel()
            finally:
                while not running.done():
                    cancel()
                    wait([running], _POLL_SECONDS)
            return running.result()

    def outcome(self) -> Outcome:
        if self.settled:
            reason = "finished" if self.infeasible else "optimal"
        else:
            reason = "interrupted" if self.request.stop.is_set() else self.stop_reason
        return Outcome(
            plan=self.plan,
            bound=None if self.infeasible else self.bound,
            infeasible=self.infeasible,
            iterations=self.iterations,
            improvements=self._improvements,
            stop_reason=reason,
            message=self.message,
        )


def attempted(
    minimise: bool, work: Callable[[Any, Attempt], None], instance: Instance, request: Request
) -> Outcome:
    """Return what ``work`` achieves before it ends, runs out of time or meets too large a model."""
    attempt = Attempt(minimise, request)
    try:
        work(instance, attempt)
    except _Halt:
        pass
    except TooLarge as error:
        attempt.message = f"{error} Use the solver vns for an instance of this size."
    return attempt.outcome()


def sat_solver(load: Callable[[], Callable[[Any, Attempt], None]], *, minimise: bool) -> Solver:
    """Build a problem's ``cpsat``. A missing ortools is reported now; ``load`` imports it later."""
    import_extra("ortools", "cpsat")

    def solve(instance: Instance, request: Request) -> Outcome:
        return attempted(minimise, load(), instance, request)

    def warm_up() -> None:
        import_extra("ortools.sat.python.cp_model", "cpsat")
        load()

    return Solver(solve, ExactParams, warm_up, default_time_limit=DEFAULT_TIME_LIMIT)
