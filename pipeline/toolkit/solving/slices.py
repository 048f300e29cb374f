"""Runs a compiled search in short slices, since a kernel can see neither clock nor Ctrl-C."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from kernels.common.compile_lock import warming_up
from pipeline.model.plan import Plan
from pipeline.toolkit.solving.contract import Improvement, Outcome, Request

# Longer slices spend less time in Python; shorter ones keep a time limit more closely.
_SHORTEST_SLICE_SECONDS, _LONGEST_SLICE_SECONDS = 0.0002, 0.004
_SHARE_OF_ELAPSED = 0.1  # Between those, how closely the time of an improvement is known.


class SearchState(NamedTuple):
    iterations: int
    evaluations: int
    objective: float | None  # Of the best valid plan so far.
    finished: bool = False  # The plan meets the bound, or none can exist.


class ResumableSearch(Protocol):
    """A search whose path does not depend on where the slices fall."""

    def advance(self, iterations: int) -> SearchState:
        """Do that many more iterations, or fewer if the search finishes. 0 only reports."""

    def plan(self) -> Plan | None:
        """Return the best valid plan so far."""


def run_in_slices(search: ResumableSearch, request: Request) -> Outcome:
    """Search until a budget ends. The caller adds what else it knows, such as a bound."""
    improvements: list[Improvement] = []
    progress, now, size = search.advance(0), request.elapsed(), 1
    while True:
        objective = progress.objective
        if objective is not None and (not improvements or objective != improvements[-1].objective):
            improvements.append(Improvement(now, progress.iterations, objective))
            if request.on_plan and (plan := search.plan()):
                request.on_plan(plan)
        if reason := _stop_reason(progress, now, request):
            break
        if request.iterations is not None:
            size = min(size, request.iterations - progress.iterations)
        progress = search.advance(size)
        before, now = now, request.elapsed()
        size = _next_size(size, now - before, now)
    return Outcome(
        plan=search.plan(),
        iterations=progress.iterations,
        evaluations=progress.evaluations,
        improvements=improvements,
        stop_reason=reason,
    )


def _stop_reason(progress: SearchState, now: float, request: Request) -> str | None:
    if progress.finished:
        return "finished" if progress.objective is None else "optimal"
    if request.iterations is not None and progress.iterations >= request.iterations:
        return "iterations"
    if request.time_limit is not None and now >= request.time_limit:
        return "time_limit"
    return "interrupted" if request.stop.is_set() else None


def _next_size(size: int, took: float, now: float) -> int:
    """Size the next slice from the speed of the last. Its iterations at most double."""
    wanted = min(_LONGEST_SLICE_SECONDS, max(_SHORTEST_SLICE_SECONDS, _SHARE_OF_ELAPSED * now))
    return max(1, min(2 * size, int(size * wanted / max(took, 1e-9))))


def compile_once(family: str, exercise: Callable[[], object]) -> None:
    """Call ``exercise`` so that one process compiles what it needs, and the others load that."""
    with warming_up(family):
        exercise()
