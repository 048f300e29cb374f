"""Our variable neighbourhood search for cranes. docs/reference/crane-search.md describes it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from pydantic import Field

from kernels.common.rng import new_rng
from pipeline.model.fields import Record
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.qcsp.solvers.arrays import VesselArrays
from pipeline.problems.qcsp.solvers.incumbent import Incumbent
from pipeline.problems.qcsp.solvers.vns.beam import Beam, Size
from pipeline.problems.qcsp.solvers.vns.bound import lower_bound
from pipeline.problems.qcsp.solvers.vns.effort import STEP_WORK, Effort
from pipeline.problems.qcsp.solvers.vns.neighbourhoods import Beams, every_schedule, small_moves
from pipeline.problems.qcsp.solvers.vns.view import View
from pipeline.problems.qcsp.solvers.warm_up import warm_up_with
from pipeline.solving.contract import Outcome, Request, Solver
from pipeline.solving.slices import Progress, run_in_slices

# Routes are searched in a table of visits × visits, and slowly beyond this size.
_MOST_TASKS_FOR_TURNS = 250
_MOST_TASKS_FOR_PROOF = 15
# The work that sweeps get before the rest begin: they soon leave little else to improve.
_HEAD_START = 20 * STEP_WORK
_MOST_FORGIVEN = 4 * STEP_WORK


class Params(Record):
    sweeps: float = Field(3, ge=0, le=1000, description="Share of effort for one-way beams.")
    turns: float = Field(5, ge=0, le=1000, description="Share of effort for turning beams.")
    moves: float = Field(1, gt=0, le=1000, description="Share of effort for moves of tasks.")
    proof: float = Field(8, ge=0, le=1000, description="Share of effort for branch and bound.")
    k_max: int = Field(4, ge=1, le=1000, description="The most moves of tasks in one shake.")


@dataclass
class _Neighbourhood:
    steps: Iterator[Effort]
    share: float
    # The one that is least ahead goes next.
    ahead: float = 0.0
    # How far ahead it was at its last success. Work before that is not forgiven again.
    paid: float = -_HEAD_START


class _Search:
    def __init__(self, arrays: VesselArrays, request: Request) -> None:
        self._iterations, self._evaluations = 0, 0
        self.best = Incumbent(arrays, request.start)
        self.best.bound = lower_bound(arrays.vessel, self.best.schedule)
        self._neighbourhoods = self._set_up(Params.model_validate(request.params), request.seed)

    def _set_up(self, params: Params, seed: int) -> list[_Neighbourhood]:
        best, vessel, rng = self.best, self.best.vessel, new_rng(seed)
        views = [View(vessel, 1), View(vessel, -1)]
        can_turn = len(vessel.ready) > 1 and len(vessel.bay) <= _MOST_TASKS_FOR_TURNS
        tiny = len(vessel.bay) <= _MOST_TASKS_FOR_PROOF
        # Only moves of tasks see all that ties across bays and pins do, so there they get more.
        tangled = views[0].tied or (vessel.first_crane == vessel.last_crane).any()
        moves = params.moves * (8 if tangled else 1)
        head_start = 0 if tiny else _HEAD_START
        every = [
            _Neighbourhood(iter(Beams(best, views, False, rng)), params.sweeps, -head_start),
            _Neighbourhood(iter(Beams(best, views, True, rng)), params.turns if can_turn else 0),
            _Neighbourhood(small_moves(best, params.k_max, rng), moves),
            _Neighbourhood(every_schedule(best), params.proof if tiny else 0),
        ]
        return [neighbourhood for neighbourhood in every if neighbourhood.share]

    def advance(self, iterations: int) -> Progress:
        best, goal = self.best, self._iterations + iterations
        while self._iterations < goal and not best.optimal:
            self._iterate()
        return Progress(self._iterations, self._evaluations, best.objective, best.optimal)

    def _iterate(self) -> None:
        """One step of work, in the neighbourhood that is furthest behind its share."""
        chosen = min(self._neighbourhoods, key=lambda neighbourhood: neighbourhood.ahead)
        work, makespan = 0, self.best.makespan
        while work < STEP_WORK and self.best.makespan == makespan:
            effort = next(chosen.steps)
            work += effort.work
            self._evaluations += effort.evaluations
        # The work that led to a better schedule is forgiven, so what succeeds gets more.
        chosen.ahead += work / chosen.share
        if self.best.makespan < makespan:
            chosen.ahead = max(chosen.paid, chosen.ahead - _MOST_FORGIVEN)
            chosen.paid = chosen.ahead
        self._iterations += 1

    def plan(self) -> QcspPlan:
        return self.best.plan()


def solve(instance: QcspInstance, request: Request) -> Outcome:
    arrays = VesselArrays(instance)
    if not arrays.reachable:
        return Outcome(None, infeasible=True)
    search = _Search(arrays, request)
    return replace(run_in_slices(search, request), bound=arrays.real_time(search.best.bound))


def _exercise(instance: QcspInstance, request: Request) -> None:
    """Call every kernel, which a run that soon meets its bound would not."""
    best, rng = _Search(VesselArrays(instance), request).best, new_rng(request.seed)
    view, place = View(best.vessel, 1), best.schedule.place
    list(Beam(view, 2 * best.makespan, Size(4, 4), True, place, rng).search())
    next(small_moves(best, 1, rng))
    next(every_schedule(best))


SOLVER = Solver(solve, params=Params, warm_up=warm_up_with(_exercise), default_iterations=2_000)
