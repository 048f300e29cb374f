"""Algorithm 2 of Melián-Batista et al. (2013), completed as in docs/reference/crane-search.md."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from pydantic import Field

from kernels.common.arrays import Ints
from kernels.common.rng import below, new_rng, uniform
from kernels.qcsp.paper import descend, new_descent
from pipeline.model.fields import Record
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.qcsp.solvers.searching import Incumbent, VesselConverter, warm_up_with
from pipeline.toolkit.solving.contract import Outcome, Request, Solver, SolverTraits
from pipeline.toolkit.solving.slices import SearchState, run_in_slices

# An iteration times about this many tasks. More save Python calls, but look at the clock less.
_TASKS_AN_ITERATION = 10_000


class Params(Record):
    k_max: int = Field(10, ge=1, le=1000, description="The most tasks that one shake reassigns.")
    elite_size: int = Field(10, ge=2, le=100, description="Half by quality, half by diversity.")


class ScoredAssignment(NamedTuple):
    makespan: float
    crane: Ints


def solve(instance: QcspInstance, request: Request) -> Outcome:
    converter = VesselConverter(instance)
    if not converter.reachable:
        return Outcome(None, infeasible=True)
    return run_in_slices(_Search(converter, request), request)


class _Search:
    def __init__(self, converter: VesselConverter, request: Request) -> None:
        self._vessel, self._best = converter.vessel, Incumbent(converter, request.start)
        self._params, self._rng = Params.model_validate(request.params), new_rng(request.seed)
        self._tasks = np.arange(len(converter.vessel.bay))
        # How many local optima gave each task to each crane.
        self._frequency = np.zeros((len(self._tasks), len(converter.vessel.ready)), dtype=np.int64)
        self._steps, self._iterations, self._evaluations = self._algorithm(), 0, 0

    def advance(self, iterations: int) -> SearchState:
        for _ in range(iterations):
            next(self._steps)
        self._iterations += iterations
        return SearchState(self._iterations, self._evaluations, self._best.objective)

    def plan(self) -> QcspPlan:
        return self._best.plan()

    def _algorithm(self) -> Iterator[None]:
        current = ScoredAssignment(self._best.makespan, self._best.schedule.crane)
        elite: list[ScoredAssignment] = []
        while True:
            k = 1
            while k <= self._params.k_max:
                found = yield from self._local_search(self._shaken(current.crane, k))
                self._frequency[self._tasks, found.crane] += 1
                elite = updated_elite(elite, found, self._params.elite_size)
                current, k = (found, 1) if found.makespan < current.makespan else (current, k + 1)
            first = below(self._rng, len(elite))
            second = (first + 1 + below(self._rng, len(elite) - 1)) % len(elite)
            current = self._combined(elite[first], elite[second])

    def _shaken(self, crane: Ints, k: int) -> Ints:
        """Give k tasks to a next crane, most likely those that seldom left theirs (line 6)."""
        vessel, crane = self._vessel, crane.copy()
        movable = vessel.first_crane < vessel.last_crane
        weight = (1 + self._frequency[self._tasks, crane]) * movable
        for _ in range(min(k, int(movable.sum()))):
            sums = weight.cumsum()
            task = sums.searchsorted(uniform(self._rng) * sums[-1], side="right")
            step = 2 * below(self._rng, 2) - 1
            allowed = vessel.first_crane[task] <= crane[task] + step <= vessel.last_crane[task]
            crane[task] += step if allowed else -step
            weight[task] = 0
        return crane

    def _local_search(self, crane: Ints) -> Generator[None, None, ScoredAssignment]:
        descent = new_descent(self._vessel, crane)
        state, budget = descent.state[0], max(1, _TASKS_AN_ITERATION // len(crane))
        while not state.finished:
            before = state.evaluations
            if descend(self._vessel, descent, budget) and state.makespan <= self._best.target:
                self._best.offer(descent.schedule)
            self._evaluations += int(state.evaluations - before)
            yield
        return ScoredAssignment(state.makespan, descent.schedule.crane)

    def _combined(self, first: ScoredAssignment, second: ScoredAssignment) -> ScoredAssignment:
        """Combine two assignments. A task more likely follows the better one (line 17)."""
        crane, total = first.crane.copy(), first.makespan + second.makespan
        for task in np.flatnonzero(first.crane != second.crane):
            if uniform(self._rng) * total < first.makespan:
                crane[task] = second.crane[task]
        descent = new_descent(self._vessel, crane)
        descend(self._vessel, descent, 0)
        self._best.offer(descent.schedule)
        return ScoredAssignment(descent.state[0].makespan, crane)


def updated_elite(
    elite: list[ScoredAssignment], newcomer: ScoredAssignment, size: int
) -> list[ScoredAssignment]:
    """Keep the better half, and of the rest drop the one most like another member (line 8)."""
    if any(np.array_equal(member.crane, newcomer.crane) for member in elite):
        return elite
    elite = sorted([*elite, newcomer], key=lambda member: member.makespan)
    if len(elite) > size:
        cranes = np.array([member.crane for member in elite])

        def diversity(index: int) -> int:
            return np.sort(np.count_nonzero(cranes != cranes[index], axis=1))[1]

        del elite[min(range(size, size // 2 - 1, -1), key=diversity)]
    return elite


SOLVER = Solver(
    solve,
    params=Params,
    warm_up=warm_up_with(solve),
    default_iterations=5_000,
    traits=SolverTraits(releases_gil=True),
)
