"""The Lagrangian relaxation of the time-indexed model: the vessels' multipliers, and a bound."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from kernels.bap.discrete.candidates import CandidateStays, keep_cheap, list_stays, new_candidates
from kernels.bap.discrete.relaxation import DualState, ascend, new_dual, new_paths, reduced_costs
from kernels.bap.discrete.week import FORBIDDEN
from kernels.common.arrays import Flags, Floats, Ints, Records
from pipeline.problems.bap.solvers.discrete.annealer import SequenceAnnealer
from pipeline.problems.bap.solvers.discrete.arrays import DiscreteArrays

STAYS_AN_ITERATION = 12_000  # Of a pass over candidates, which then takes as long as annealing's.
STAYS_A_STEP = 150_000  # Steps are cut to about this many, so that time limits are kept.
_PRICING_EFFORT = 3  # Finding and using a stay's reduced cost, against passing over it.
_CORE_A_VESSEL = 150  # A larger core stays right while multipliers move further, but is slower.
_PASSES_A_ROUND = 24  # On one core.
_TIE_BREAK = 1e-7  # Times the scale.
_SAMPLE = 4_000  # Reduced costs from which the core's limit is estimated.

# Of candidates. The first limits memory, and the second the longest step.
_MOST_STAYS, _MOST_STAYS_A_BERTH = 3_000_000, 300_000
_WAIT_MARGIN = 1.3  # Over the plan's longest wait. More costs time, and less may weaken the bound.
_STARTS_TRIED = 32  # For a first multiplier.
_RENT_SHARE = 0.9  # A first plan overstates delays. Multipliers that are too high fall only slowly.


class BerthRelaxation:
    """Holds every stay that may be part of a better plan than the best, up to ``last_starts``.

    No multiplier exceeds the cost of starting later than that, so the bound covers such plans too.
    """

    def __init__(
        self, arrays: DiscreteArrays, annealer: SequenceAnnealer, last_starts: Ints
    ) -> None:
        self._arrays, self._annealer, self._last_starts = arrays, annealer, last_starts
        vessels, berths = arrays.week.options.shape
        counts = arrays.starts_until(last_starts).sum(axis=0) + vessels
        # The plans whose stays are added to the core may end later than any candidate.
        room, steps = int(counts.sum()), int(last_starts.max()) + 1
        self._all, self.core = (new_candidates(room, berths, steps) for _ in range(2))
        self.paths = new_paths(berths, steps + vessels, int(counts.max()))
        self._reduced, self._least = np.empty(room), np.empty(vessels)
        self._most = arrays.least_costs_from(last_starts + 1).min(axis=1)
        self.multipliers = np.minimum(_first_multipliers(arrays, annealer.best.stays), self._most)
        self._proved = -math.inf

    @property
    def bound(self) -> float:
        return min(self._arrays.rounded_up(self._proved), self._annealer.best_cost)

    def list_stays(self) -> Iterator[int]:
        week, stays = self._arrays.week, self._all
        by_arrival = np.argsort(week.vessels["arrival"], kind="stable")
        for berth in range(len(stays.end)):
            list_stays(week, by_arrival, self._last_starts, berth, stays)
            yield iterations_for(_PRICING_EFFORT * (stays.end[berth] - stays.first[berth]))

    def raise_bound(self, rounds: int, first_step: float, last_step: float) -> Iterator[int]:
        """In each round, choose a core and move the multipliers as if it held all stays."""
        dual = new_dual(np.arange(len(self.multipliers)), self.multipliers, self._most)
        for step in self._annealer.scale * np.geomspace(first_step, last_step, rounds):
            yield from self.choose_core(_CORE_A_VESSEL)
            _, self.multipliers = yield from self.ascend(self.core, dual, step, _PASSES_A_ROUND)

    def ascend(
        self, stays: CandidateStays, dual: DualState, step: float, passes: int
    ) -> Generator[int, None, tuple[float, Floats]]:
        """Return the best bound for these stays, and the mean multipliers, which zigzag less."""
        size, sums, best = int(stays.end[-1]), np.zeros(len(self.multipliers)), -math.inf
        at_once = max(1, STAYS_A_STEP // max(1, size))
        for done in range(0, passes, at_once):
            count = min(at_once, passes - done)
            best = max(best, ascend(stays, dual, self.paths, step, count, sums))
            yield iterations_for(count * size)
        return best, np.minimum(sums / passes, dual.most)

    def choose_core(self, stays_a_vessel: int) -> Iterator[int]:
        """Prove the multipliers' bound, and keep each vessel's stays of least reduced cost."""
        stays, reduced, least = self._all, self._reduced, self._least
        bound, tie_break = math.fsum(self.multipliers), _TIE_BREAK * self._annealer.scale
        least[:] = math.inf
        for berths, size in self._groups():
            bound += reduced_costs(
                stays, self.multipliers, self.paths, berths, tie_break, reduced, least
            )
            yield iterations_for(_PRICING_EFFORT * size)
        bound -= 1e-11 * math.fsum(np.abs(self.multipliers))  # For rounding errors.
        self._proved = max(self._proved, bound)
        # A plan with a stay costs at least the bound plus that stay's reduced cost.
        useful = self._annealer.best_cost - 0.999 * self._arrays.cost_unit - bound
        sample = slice(0, stays.end[-1], 1 + stays.end[-1] // _SAMPLE)
        above_least = np.sort(reduced[sample] - least[stays.stays["vessel"][sample]])
        rank = stays_a_vessel * len(least) // sample.step
        limits = least + (above_least[rank] if rank < len(above_least) else math.inf)
        drops = np.count_nonzero(reduced[sample] > useful) > len(above_least) // 4
        for berths, size in self._groups():
            keep_cheap(stays, reduced, limits, berths, self.core)
            if drops:
                keep_cheap(stays, reduced, np.full(len(least), useful), berths, stays)
            yield iterations_for(size)

    def core_berths(self) -> Flags:
        """Tell, by vessel and berth, whether the core holds a stay."""
        core, held = self.core, np.zeros(self._arrays.week.options.shape, np.bool_)
        berths = np.repeat(np.arange(len(core.end)), core.end - core.first)
        held[core.stays["vessel"][: core.end[-1]], berths] = True
        return held

    def _groups(self) -> list[tuple[tuple[int, int], int]]:
        """Return ranges of berths that each make one step, and their numbers of stays."""
        groups, first, size = [], 0, 0
        counts = (self._all.end - self._all.first).tolist()
        for end, count in enumerate(counts, 1):
            size += count
            if _PRICING_EFFORT * size >= STAYS_A_STEP or end == len(counts):
                groups.append(((first, end), size))
                first, size = end, 0
        return groups


def iterations_for(stays: int) -> int:
    return 1 + int(stays) // STAYS_AN_ITERATION


def last_starts_for(arrays: DiscreteArrays, stays: Records) -> Ints | None:
    """Return each vessel's last start worth listing, or None if no relaxation can be built."""
    week = arrays.week
    durations, arrivals = week.options["duration"], week.vessels["arrival"].astype(np.int64)
    if week.changeover == 0 and np.any(durations == 0):
        return None  # A path could serve such vessels endlessly, in no time.
    longest = int((stays["departure"] - stays["start"]).max()) + week.changeover
    wait = int(_WAIT_MARGIN * (stays["start"] - arrivals).max()) + longest
    last = np.minimum(arrivals + wait, stays["start"].max() + longest)
    counts = arrays.starts_until(last).sum(axis=0)
    return last if counts.sum() <= _MOST_STAYS and counts.max() <= _MOST_STAYS_A_BERTH else None


def _first_multipliers(arrays: DiscreteArrays, stays: Records) -> Floats:
    """Return each vessel's least cost, if it also paid for delaying those that start later."""
    week, starts = arrays.week, stays["start"]
    calls, options = week.vessels, week.options
    berths, waits = options.shape[1], starts - calls["arrival"]
    delay = calls["waiting"] + calls["late"] * (stays["departure"] > calls["due"])
    queued = np.minimum(1, waits / max(1, np.mean(stays["departure"] - starts)))
    # By step, what the vessels yet to start would save if one berth were a step further on.
    saving = np.bincount(starts, delay * queued)[::-1].cumsum()[::-1] * (_RENT_SHARE / berths)
    rent = np.concatenate(([0], saving.cumsum()))
    multipliers = np.full(len(calls), np.inf)
    steps = np.where(options["duration"] == FORBIDDEN, 0, options["duration"] + week.changeover)
    tries = max(2, min(_STARTS_TRIED, 100_000 // options.size))
    for wait in np.unique(np.linspace(0, waits.max(), tries).astype(np.int64)):
        ready = calls["arrival"] + wait
        start = np.maximum(ready[:, None], options["first_start"])
        paid = rent.take(start + steps, mode="clip") - rent.take(start, mode="clip")
        multipliers = np.minimum(multipliers, (arrays.least_costs_from(ready) + paid).min(axis=1))
    return multipliers
