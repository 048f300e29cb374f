"""Our variable neighbourhood search for cranes. docs/reference/crane-search.md describes it.

Each iteration goes to one of the ``neighbourhoods``, which call the kernels in ``kernels.qcsp``:
the beams through ``beam``, and the others directly.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from pydantic import Field

from kernels.common.rng import new_rng
from kernels.qcsp.bounds import lower_bound
from pipeline.model.fields import Record
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.qcsp.solvers.searching import Incumbent, VesselConverter, warm_up_with
from pipeline.problems.qcsp.solvers.vns.beam import SMALLEST_BEAM, Beam, OrientedVessel
from pipeline.problems.qcsp.solvers.vns.effort import ITERATION_EFFORT, Effort
from pipeline.problems.qcsp.solvers.vns.neighbourhoods import Beams, branch_and_bound, reinsertions
from pipeline.toolkit.solving.contract import Outcome, Request, Solver, SolverTraits
from pipeline.toolkit.solving.slices import SearchState, run_in_slices

# Turning beams need a table of visits × visits, and beyond this size take more than they give.
_MOST_TASKS_FOR_TURNS = 250
# Branch and bound needs tables of tasks × tasks, and beyond the first size it would seldom end.
# Beyond the second it seldom finds plans, so its share is divided, to leave time for the others.
_MOST_TASKS_FOR_PROOF, _MOST_TASKS_IF_TINY, _PROOF_DIVISOR = 120, 15, 4
# One-way beams get this effort before the rest begin: they soon leave little else to improve.
_HEAD_START = 20 * ITERATION_EFFORT
# The most effort refunded for a better schedule. More favours what succeeds, and starves the rest.
_MOST_REFUND = 4 * ITERATION_EFFORT
# Beams handle pins, pairs across bays and late cranes poorly, so there the shares of moves and of
# branch and bound are multiplied by these factors.
_CONSTRAINED_FACTORS = (8, 3)


class Params(Record):
    sweeps: float = Field(4, ge=0, le=1000, description="Share of effort for one-way beams.")
    turns: float = Field(5, ge=0, le=1000, description="Share of effort for turning beams.")
    moves: float = Field(1, gt=0, le=1000, description="Share of effort for moves of tasks.")
    proof: float = Field(8, ge=0, le=1000, description="Share of effort for branch and bound.")
    k_max: int = Field(12, ge=1, le=1000, description="The most tasks that one shake takes out.")


def solve(instance: QcspInstance, request: Request) -> Outcome:
    converter = VesselConverter(instance)
    if not converter.reachable:
        return Outcome(None, infeasible=True)
    search = _Search(converter, request)
    return replace(run_in_slices(search, request), bound=converter.real_time(search.best.bound))


@dataclass
class _Neighbourhood:
    steps: Iterator[Effort]
    share: float
    charged: float = 0.0  # Its effort so far, over its share. The least charged goes next.
    settled: float = -_HEAD_START  # The charge after its last success. No refund goes below it.


class _Search:
    """Shares the effort among the neighbourhoods, which all improve one best schedule."""

    def __init__(self, converter: VesselConverter, request: Request) -> None:
        self._iterations, self._evaluations = 0, 0
        self.best = Incumbent(converter, request.start)
        self.best.bound = lower_bound(converter.vessel, self.best.schedule)
        self._neighbourhoods = self._set_up(Params.model_validate(request.params), request.seed)

    def _set_up(self, params: Params, seed: int) -> list[_Neighbourhood]:
        best, vessel, rng = self.best, self.best.vessel, new_rng(seed)
        directions = [OrientedVessel(vessel, 1), OrientedVessel(vessel, -1)]
        can_turn = len(vessel.ready) > 1 and len(vessel.bay) <= _MOST_TASKS_FOR_TURNS
        can_prove = len(vessel.bay) <= _MOST_TASKS_FOR_PROOF
        tiny = len(vessel.bay) <= _MOST_TASKS_IF_TINY
        proof = params.proof if tiny else params.proof / _PROOF_DIVISOR
        pinned = (vessel.first_crane == vessel.last_crane).any()
        late = vessel.ready.max() > vessel.ready.min()
        constrained = pinned or late or directions[0].has_pairs
        moves_factor, proof_factor = _CONSTRAINED_FACTORS if constrained else (1, 1)
        one_way = iter(Beams(best, directions, False, rng))
        turning = iter(Beams(best, directions, True, rng))
        every = [
            _Neighbourhood(one_way, params.sweeps, 0 if tiny else -_HEAD_START),
            _Neighbourhood(turning, params.turns if can_turn else 0),
            _Neighbourhood(reinsertions(best, params.k_max, rng), params.moves * moves_factor),
            _Neighbourhood(branch_and_bound(best), proof * proof_factor if can_prove else 0),
        ]
        return [neighbourhood for neighbourhood in every if neighbourhood.share]

    def advance(self, iterations: int) -> SearchState:
        best, goal = self.best, self._iterations + iterations
        while self._iterations < goal and not best.optimal:
            self._iterate()
        return SearchState(self._iterations, self._evaluations, best.objective, best.optimal)

    def _iterate(self) -> None:
        """Spend one iteration's effort in the neighbourhood that is furthest behind its share."""
        chosen = min(self._neighbourhoods, key=lambda neighbourhood: neighbourhood.charged)
        units, makespan = 0, self.best.makespan
        while units < ITERATION_EFFORT and self.best.makespan == makespan and not self.best.optimal:
            effort = next(chosen.steps)
            units += effort.units
            self._evaluations += effort.evaluations
        chosen.charged += units / chosen.share
        if self.best.makespan < makespan:
            chosen.charged = max(chosen.settled, chosen.charged - _MOST_REFUND)
            chosen.settled = chosen.charged
        self._iterations += 1

    def plan(self) -> QcspPlan:
        return self.best.plan()


def _call_kernels(instance: QcspInstance, request: Request) -> None:
    """Call each kernel, since a run that soon meets its bound would leave some uncompiled."""
    best, rng = _Search(VesselConverter(instance), request).best, new_rng(request.seed)
    oriented, place = OrientedVessel(best.vessel, 1), best.schedule.place
    list(Beam(oriented, 2 * best.makespan, SMALLEST_BEAM, True, place, rng).search())
    next(reinsertions(best, 1, rng))
    next(branch_and_bound(best))


SOLVER = Solver(
    solve,
    params=Params,
    warm_up=warm_up_with(_call_kernels),
    default_iterations=2_000,
    traits=SolverTraits(releases_gil=True),
)
