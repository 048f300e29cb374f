"""The Lagrangian relaxation of the time-indexed model: a price for each vessel, and a bound."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from kernels.bap.discrete.candidates import CandidateStays, keep_cheap, list_stays, new_candidates
from kernels.bap.discrete.paths import new_paths, reduced_costs
from kernels.bap.discrete.prices import VesselPricing, ascend, new_pricing
from kernels.common.arrays import Flags, Floats, Ints
from pipeline.problems.bap.solvers.discrete.annealer import SequenceAnnealer
from pipeline.problems.bap.solvers.discrete.arrays import DiscreteArrays
from pipeline.problems.bap.solvers.discrete.estimates import first_prices

STAYS_AN_ITERATION = 12_000  # Of a pass over candidates, which then takes as long as annealing's.
STAYS_A_STEP = 150_000  # Steps are cut to about this many, so that time limits are kept.
_PRICING_EFFORT = 3  # Finding and using a stay's reduced cost, against passing over it.
_CORE_A_VESSEL = 150  # A larger core stays right while prices move further, but is slower.
_PASSES_A_ROUND = 24  # On one core.
_TIE_BREAK = 1e-7  # Times the scale.
_SAMPLE = 4_000  # Reduced costs from which the core's limit is estimated.


class BerthRelaxation:
    """It holds every stay that may be part of a better plan than the best, up to ``last_starts``.

    No price exceeds the cost of starting later than that, so the bound holds for such plans too.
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
        self.prices = np.minimum(first_prices(arrays, annealer.best.stays), self._most)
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
        """Each round chooses a core, and moves the prices as if there were no other stays."""
        pricing = new_pricing(np.arange(len(self.prices)), self.prices, self._most)
        for step in self._annealer.scale * np.geomspace(first_step, last_step, rounds):
            yield from self.choose_core(_CORE_A_VESSEL)
            _, self.prices = yield from self.ascend(self.core, pricing, step, _PASSES_A_ROUND)

    def ascend(
        self, stays: CandidateStays, pricing: VesselPricing, step: float, passes: int
    ) -> Generator[int, None, tuple[float, Floats]]:
        """Returns the best bound for these stays, and the mean prices, which zigzag less."""
        size, sums, best = int(stays.end[-1]), np.zeros(len(self.prices)), -math.inf
        at_once = max(1, STAYS_A_STEP // max(1, size))
        for done in range(0, passes, at_once):
            count = min(at_once, passes - done)
            best = max(best, ascend(stays, pricing, self.paths, step, count, sums))
            yield iterations_for(count * size)
        return best, np.minimum(sums / passes, pricing.most)

    def choose_core(self, stays_a_vessel: int) -> Iterator[int]:
        """Prove the prices' bound, and keep each vessel's stays of least reduced cost."""
        stays, reduced, least = self._all, self._reduced, self._least
        bound, tie_break = math.fsum(self.prices), _TIE_BREAK * self._annealer.scale
        least[:] = math.inf
        for berths, size in self._groups():
            bound += reduced_costs(
                stays, self.prices, self.paths, berths, tie_break, reduced, least
            )
            yield iterations_for(_PRICING_EFFORT * size)
        bound -= 1e-11 * math.fsum(np.abs(self.prices))  # For rounding errors.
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
        """Whether the core holds a stay, by vessel and berth."""
        core, held = self.core, np.zeros(self._arrays.week.options.shape, np.bool_)
        berths = np.repeat(np.arange(len(core.end)), core.end - core.first)
        held[core.stays["vessel"][: core.end[-1]], berths] = True
        return held

    def _groups(self) -> list[tuple[tuple[int, int], int]]:
        """Ranges of berths that each make one step, and their numbers of stays."""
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
