"""Large neighbourhood search: plan many vessels anew at once, guided by the multipliers."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from kernels.bap.discrete.candidates import FIXED, FREE, SLIDING, new_candidates, restrict
from kernels.bap.discrete.relaxation import DualState, coordinate, new_dual, read_paths
from kernels.common.arrays import Ints, Records
from kernels.common.rng import below, shuffle
from pipeline.problems.bap.solvers.discrete.annealer import SequenceAnnealer
from pipeline.problems.bap.solvers.discrete.arrays import DiscreteArrays
from pipeline.problems.bap.solvers.discrete.relaxation import (
    STAYS_A_STEP,
    BerthRelaxation,
    iterations_for,
)

_MOST_VESSELS = 300  # That are not fixed, so that the time for a subproblem has a limit.
_FEWEST_FREE, _FIRST_FREE = 10, 130
_RESIZE = 1.03  # A subproblem that cannot gain makes the next larger, and a failure smaller.
_ASCENT_STEPS, _ASCENT_PASSES = (0.006, 0.002, 0.0006), 30  # Steps are times the scale.
_FIRST_PENALTY, _LAST_PENALTY = 0.06, 1.1  # Times the scale.
_PENALTY_LEVELS, _PASSES_A_LEVEL = 25, 16  # More passes find better plans, but fewer.
_FEW_CONFLICTS = 4  # Paths with more are not worth repairing.
_FIRST_PATIENCE = 4  # Times the passes and the polish, for the subproblem that holds all.
_LEAST_GAIN = 0.01  # Times the scale. A subproblem whose bound promises less is dropped.
_SLIDING_BONUS = 100  # Times the scale, so that every path serves its sliding vessels.
_POLISH = 50, 0.03, 0.01  # Moves a vessel, and the first and last temperature.


class SubproblemSearch:
    """Frees by turns the vessels of some berths, and those of some hours at all berths."""

    def __init__(
        self, arrays: DiscreteArrays, annealer: SequenceAnnealer, relaxation: BerthRelaxation
    ) -> None:
        self._arrays, self._annealer, self._relaxation = arrays, annealer, relaxation
        core = relaxation.core
        self._stays = new_candidates(len(core.stays), len(core.end), len(core.first_from))
        self._sizes = [float(_FIRST_FREE)] * 2
        self._current, self._cost = annealer.best.stays.copy(), annealer.best_cost

    def improve(self, count: int) -> Iterator[int]:
        """Solve that many subproblems, of which the first is as large as any may be."""
        annealer = self._annealer
        for number in range(count):
            if annealer.best_cost < self._cost:
                self._current, self._cost = annealer.best.stays.copy(), annealer.best_cost
            kind = number % 2
            size = int(self._sizes[kind]) if number else _MOST_VESSELS
            roles = self._roles(size, whole_berths=kind == 0)
            factor = yield from self._solve(roles, 1 if number else _FIRST_PATIENCE)
            most = min(_MOST_VESSELS, len(roles))
            self._sizes[kind] = min(most, max(_FEWEST_FREE, self._sizes[kind] * factor))

    def _roles(self, size: int, whole_berths: bool) -> Ints:
        rng, berth_of = self._annealer.rng, self._current["berth"]
        scope = self._stretch(np.argsort(self._current["start"], kind="stable"), _MOST_VESSELS)
        roles = np.full(len(berth_of), FIXED)
        if whole_berths:
            rank = np.arange(len(self._stays.end))
            shuffle(rng, rank)
            ranks = rank[berth_of[scope]]
            roles[scope[ranks <= np.sort(ranks)[:size][-1]]] = FREE
        else:
            roles[scope] = SLIDING
            roles[self._stretch(scope, size)] = FREE
        return roles

    def _stretch(self, vessels: Ints, size: int) -> Ints:
        middle = below(self._annealer.rng, len(vessels))
        first = max(0, min(middle - size // 2, len(vessels) - size))
        return vessels[first : first + size]

    def _solve(self, roles: Ints, patience: int) -> Generator[int, None, float]:
        """Solve one subproblem, and return the factor by which the next of its kind should grow."""
        if (steps := self._current["start"].max() + 1) > len(self._stays.first_from):
            self._stays = self._stays._replace(first_from=np.empty(2 * steps, np.int32))
        annealer, relaxation, stays = self._annealer, self._relaxation, self._stays
        annealer.start_from(self._current)
        restrict(self._arrays.week, annealer.plan, roles, relaxation.core, stays)
        vessels, where = np.flatnonzero(roles != FIXED), annealer.plan.where
        cost = annealer.plan.visits["cost"][where["berth"], where["place"]][vessels].sum()
        yield 2 + iterations_for(relaxation.core.end[-1])
        multipliers = relaxation.multipliers + _SLIDING_BONUS * annealer.scale * (roles == SLIDING)
        dual = new_dual(vessels, multipliers, np.full(len(multipliers), math.inf))
        for step in _ASCENT_STEPS:
            bound, multipliers = yield from relaxation.ascend(
                stays, dual, step * annealer.scale, _ASCENT_PASSES
            )
            if bound > cost - max(self._arrays.cost_unit, _LEAST_GAIN * annealer.scale):
                return _RESIZE
        annealer.forget_recent()
        yield from self._coordinate(new_dual(vessels, multipliers, dual.most), patience)
        if annealer.recent_cost < math.inf:
            annealer.start_from(annealer.recent.stays)
            yield from annealer.cool(_POLISH[0] * patience, *_POLISH[1:])
        before = self._cost
        if annealer.recent_cost <= before:  # An equal plan is a new place to search from.
            self._current, self._cost = annealer.recent.stays.copy(), annealer.recent_cost
        return 1 if self._cost < before else 1 / _RESIZE

    def _coordinate(self, dual: DualState, patience: int) -> Iterator[int]:
        """Raise the penalty until the paths agree, and repair those that nearly do."""
        annealer, stays, paths = self._annealer, self._stays, self._relaxation.paths
        size, berths = int(stays.end[-1]), np.flatnonzero(stays.end > stays.first)
        paths.lengths[:], few = 0, _FEW_CONFLICTS
        for level in range(_PENALTY_LEVELS):
            rise = (_LAST_PENALTY / _FIRST_PENALTY) ** (level / (_PENALTY_LEVELS - 1))
            penalty, left = annealer.scale * _FIRST_PENALTY * rise, patience * _PASSES_A_LEVEL
            while left:
                passes = min(left, max(1, STAYS_A_STEP // size))
                made, conflicts = coordinate(
                    stays, dual, paths, berths, penalty, passes, few, annealer.rng
                )
                left -= made
                if conflicts <= few:
                    few = conflicts
                    self._repair(dual)
                yield iterations_for(made * size) + (conflicts <= few)
                if conflicts == 0:
                    return
        self._repair(dual)

    def _repair(self, dual: DualState) -> None:
        stays: Records = self._current.copy()
        read_paths(self._stays, dual, self._relaxation.paths, stays)
        self._annealer.start_from(stays)
