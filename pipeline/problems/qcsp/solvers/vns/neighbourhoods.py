"""The neighbourhoods of the search: beams, reinsertions of tasks, and branch and bound.

Each runs for ever, and yields its effort in small steps.
"""

import math
from collections.abc import Generator, Iterator

from kernels.common.rng import Rng, below
from kernels.qcsp.local_search import local_search, new_local_search
from kernels.qcsp.proof.search import EXHAUSTED, FOUND, Proof, new_proof, next_schedule
from kernels.qcsp.schedule import new_schedule
from pipeline.problems.qcsp.numbering import respecting_precedence
from pipeline.problems.qcsp.solvers.searching import Incumbent
from pipeline.problems.qcsp.solvers.starts import (
    equal_finishes,
    one_way_schedule,
    random_sweep,
    sweep,
)
from pipeline.problems.qcsp.solvers.vns.beam import SMALLEST_BEAM, Beam, BeamSize, OrientedVessel
from pipeline.problems.qcsp.solvers.vns.effort import ITERATION_EFFORT, Effort

_SIZES = 14  # Larger beams find more, but one run of them would take most budgets.
# Each size is wider by the first factor. It may give up discrepancies, each for the second factor.
_WIDENING, _WIDENING_PER_DISCREPANCY = 1.2, 1.6
# A size that has failed this often gets half the effort of a new one. More keeps small beams busy.
_PATIENCE = 4
# Bisection starts this far above the bound, since tight targets fail quickly. It ends within this
# share of the makespan, below which a failure is too often chance to go by.
_FIRST_STRIDE_PERCENT, _BISECTION_GAP = 1, 0.0005
# A search has stalled after this many × tasks² insertions without success. Fewer try more starts,
# less deeply. One start in so many is the best schedule, and the others are new.
_STALL_INSERTIONS, _STARTS_A_ROUND = 0.6, 3
# Estimates of effort: for each task that an insertion passes, and for Python's share of a call.
_TASK_EFFORT, _REINSERTION_CALL_EFFORT = 12, 2_000

_BOUND_GAP = 0.0005  # As a share of the makespan. A closer bound is not worth more steps.
_PROOF_CALL_EFFORT, _SET_UP_EFFORT = 2_000, 1_000  # Estimates of Python's share: a call, a task.


class Beams:
    """Runs beams of sizes k = 0, 1, … over and over, since no two runs are alike."""

    def __init__(
        self, best: Incumbent, directions: list[OrientedVessel], turning: bool, rng: Rng
    ) -> None:
        self._best, self._directions, self._turning, self._rng = best, directions, turning, rng
        self._spent, self._runs = [0.0] * _SIZES, [0] * _SIZES

    def __iter__(self) -> Iterator[Effort]:
        if not self._turning:
            yield from self._bisect(0, self._directions)
        while True:
            k = self._next_size()
            oriented = self._directions[self._runs[k] % 2]
            self._runs[k] += 1
            if (yield from self._attempt(k, oriented, self._best.target)):
                yield from self._bisect(k, [oriented])
                self._spent[k], self._runs[k] = 0, 0

    def _next_size(self) -> int:
        """Choose a size. Each joins once the one below has failed both ways."""
        allowed = [k for k in range(_SIZES) if k == 0 or self._runs[k - 1] >= 2]
        # Failures reduce the effort that a size gets.
        return min(allowed, key=lambda k: self._spent[k] * (_PATIENCE + self._runs[k]))

    def _bisect(self, k: int, directions: list[OrientedVessel]) -> Iterator[Effort]:
        """After a success, search the targets between the bound and the best makespan."""
        best, resolution = self._best, self._best.vessel.resolution
        failed = best.bound - resolution
        stride = resolution + best.bound * _FIRST_STRIDE_PERCENT / 100
        while best.makespan - failed > max(2 * resolution, best.makespan * _BISECTION_GAP):
            target = failed + min(stride, (best.makespan - failed) / 2)
            for oriented in directions:
                if (yield from self._attempt(k, oriented, target)):
                    break
            else:
                failed, stride = target, 2 * stride

    def _attempt(
        self, k: int, oriented: OrientedVessel, target: float
    ) -> Generator[Effort, None, bool]:
        """Run one beam of size k. True if it gave a better schedule."""
        # Some vessels need a few odd assignments and some many plain ones, at about equal effort.
        traded = below(self._rng, k // 2 + 1)
        width = SMALLEST_BEAM.width * _WIDENING**k * _WIDENING_PER_DISCREPANCY**traded
        size = BeamSize(SMALLEST_BEAM.discrepancy_limit + k - traded, round(width))
        place = self._best.schedule.place
        steps = Beam(oriented, target, size, self._turning, place, self._rng).search()
        try:
            while target <= self._best.target:
                effort = next(steps)
                self._spent[k] += effort.units
                yield effort
        except StopIteration as end:
            return end.value is not None and self._best.offer(end.value)
        return False


def reinsertions(best: Incumbent, k_max: int, rng: Rng) -> Iterator[Effort]:
    """Take out k tasks and put them back, starting anew from each better schedule.

    That seldom reverses or shifts all cranes at once, so a search that stalls tries another start.
    """
    vessel, stalls, crane = best.vessel, 0, equal_finishes(best.vessel)
    best.offer(one_way_schedule(vessel, crane))
    for direction in (1, -1):
        best.offer(sweep(vessel, crane, direction))
    effort = _TASK_EFFORT * len(crane)
    while True:
        target, insertions = best.target, 0
        start = random_sweep(vessel, target, rng) if stalls % _STARTS_A_ROUND else best.schedule
        search = new_local_search(vessel, start, target, k_max)
        while best.target == target and insertions < _STALL_INSERTIONS * len(crane) ** 2:
            done = local_search(vessel, search, rng, math.ceil(ITERATION_EFFORT / effort))
            if search.state["makespan"][0] <= best.target:
                best.offer(search.current)
            insertions += done
            yield Effort(effort * done + _REINSERTION_CALL_EFFORT, done)
        stalls = stalls + 1 if best.target == target else 0


def branch_and_bound(best: Incumbent) -> Iterator[Effort]:
    """Rule out the makespans that fail at once, then try all schedules that could be better."""
    yield from _bisect_bound(best)
    proof = new_proof(best.vessel, best.schedule.order)
    while True:
        yield _advance_proof(best, proof, best.makespan - best.vessel.resolution)
        if proof.state["phase"][0] == EXHAUSTED:
            best.bound = best.makespan


def _bisect_bound(best: Incumbent) -> Iterator[Effort]:
    """Raise the bound by searches that get one call each."""
    vessel, high = best.vessel, best.makespan
    is_integral = vessel.resolution == 1
    while high - best.bound >= max(vessel.resolution, high * _BOUND_GAP):
        middle = (best.bound + high) / 2
        target = float(math.floor(middle)) if is_integral else middle
        proof = new_proof(vessel, best.schedule.order, timed=True)
        effort = _advance_proof(best, proof, target)
        if proof.state["phase"][0] == EXHAUSTED:
            best.bound = target + 1 if is_integral else target
        else:
            high = target
        yield Effort(effort.units + _SET_UP_EFFORT * len(vessel.bay), effort.evaluations)
        high = min(high, best.makespan)


def _advance_proof(best: Incumbent, proof: Proof, target: float) -> Effort:
    """Search for about an iteration, and offer the schedule if one is found."""
    vessel, nodes = best.vessel, int(proof.state["nodes"][0])
    units = next_schedule(proof, target, ITERATION_EFFORT)
    if proof.state["phase"][0] == FOUND:
        # By midpoints, a task of no duration goes before another that starts with it.
        middle = proof.times.earliest + vessel.duration / 2
        order = respecting_precedence(vessel.successors, middle.tolist())
        best.offer(new_schedule(vessel, order, proof.vessel.first_crane))
    return Effort(units + _PROOF_CALL_EFFORT, int(proof.state["nodes"][0]) - nodes)
