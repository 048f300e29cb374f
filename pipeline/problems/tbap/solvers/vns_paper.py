"""The paper's Algorithm 1, begun afresh each time that it ends."""

import numpy as np
from pydantic import Field

from kernels.common.rng import new_rng
from kernels.tbap.paper import POSITION, iterate, start_afresh
from kernels.tbap.quay import no_best
from kernels.tbap.trial import new_trial
from pipeline.model.fields import Count, Record
from pipeline.model.limits import MAX_VESSELS
from pipeline.problems.tbap.solvers import greedy
from pipeline.problems.tbap.solvers.layout import Layout
from pipeline.problems.tbap.solvers.searching import BerthSearch, on_layout, warm_up
from pipeline.solving.contract import Outcome, Request, Solver
from pipeline.solving.slices import Progress


class Params(Record):
    k_max: Count = Field(
        10, ge=2, le=MAX_VESSELS, description="The search begins afresh when k reaches this."
    )


class PaperSearch(BerthSearch):
    def __init__(self, layout: Layout, request: Request) -> None:
        params, self._rng = Params.model_validate(request.params), new_rng(request.seed)
        if request.start is None:
            quay = layout.strict_quay()
            start_afresh(layout.week, quay, self._rng)
        else:
            quay = layout.first_come(request.start)
        super().__init__(layout, quay)
        self._plans, self._trial = (no_best(self.week), self.best), new_trial(params.k_max, 0)
        self._position = np.zeros(1, POSITION)
        self._position["k_max"] = params.k_max

    def advance(self, iterations: int) -> Progress:
        week, quay = self.week, self.quay
        iterate(week, quay, self._trial, self._plans, self._position, self._rng, iterations)
        self.iterations += iterations
        return self.progress()


@on_layout
def solve(layout: Layout, request: Request) -> Outcome:
    return PaperSearch(layout, request).run(request)


def _warm_up() -> None:
    warm_up(solve)
    greedy.SOLVER.warm_up()  # Its kernel repairs a start.


SOLVER = Solver(solve, Params, _warm_up, default_iterations=1_000_000)
