"""The paper's Algorithm 1, begun afresh each time that it ends."""

import numpy as np
from pydantic import Field

from kernels.common.rng import new_rng
from kernels.tbap.paper import POSITION, iterate, restart
from kernels.tbap.working_plan import new_trial, no_best_plan
from pipeline.model.fields import Count, Record
from pipeline.model.limits import MAX_VESSELS
from pipeline.problems.tbap.solvers import greedy
from pipeline.problems.tbap.solvers.searching import BerthSearch, WeekArrays, warm_up, with_arrays
from pipeline.toolkit.solving.contract import Outcome, Request, Solver, SolverTraits
from pipeline.toolkit.solving.slices import SearchState


class Params(Record):
    k_max: Count = Field(
        10, ge=2, le=MAX_VESSELS, description="The search begins afresh when k reaches this."
    )


class PaperSearch(BerthSearch):
    def __init__(self, arrays: WeekArrays, request: Request) -> None:
        params, self._rng = Params.model_validate(request.params), new_rng(request.seed)
        if request.start is None:
            working = arrays.empty_plan()
            restart(arrays.week, working, self._rng)
        else:
            working = arrays.first_come(request.start)
        super().__init__(arrays, working)
        self._incumbent, self._trial = no_best_plan(self.week), new_trial(params.k_max, 0)
        self._position = np.zeros(1, POSITION)
        self._position["k_max"] = params.k_max

    def advance(self, iterations: int) -> SearchState:
        state = self._trial, self._incumbent, self.best, self._position, self._rng
        iterate(self.week, self.working, *state, iterations)
        self.iterations += iterations
        return self.progress()


@with_arrays
def solve(arrays: WeekArrays, request: Request) -> Outcome:
    return PaperSearch(arrays, request).run(request)


def _warm_up() -> None:
    warm_up(solve)
    greedy.SOLVER.warm_up()  # Its kernel repairs a start.


SOLVER = Solver(
    solve, Params, _warm_up, default_iterations=1_000_000, traits=SolverTraits(releases_gil=True)
)
