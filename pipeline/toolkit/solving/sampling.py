"""Draws times from triangular distributions, in the blocks that the replay kernels take."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kernels.common.arrays import Floats
from kernels.common.lanes import LANES
from pipeline.model.errors import InputError
from pipeline.model.fuzzy.numbers import Triangle

# A search and a stress test never share samples, even when they share a seed.
_STRESS_STREAM, _SEARCH_STREAM = 0, 1
_DEFAULT_SAMPLES = 10_000
_MOST_SAMPLES = 10_000_000


@dataclass(frozen=True)
class Sampling:
    samples: int = _DEFAULT_SAMPLES
    seed: int = 1
    together: bool = False
    deadline: float | None = None  # For an objective that is a time.

    def __post_init__(self) -> None:
        if not 1 <= self.samples <= _MOST_SAMPLES:
            raise InputError(f"samples is {self.samples}. Give 1 to {_MOST_SAMPLES:,}.")
        if not 0 <= self.seed < 2**63:
            raise InputError(f"the seed is {self.seed}. Give a whole number from 0 to 2^63 - 1.")
        if self.deadline is not None and not 0 <= self.deadline < math.inf:
            raise InputError(f"the deadline is {self.deadline:g}. Give a makespan of 0 or more.")


class Sampler:
    """Draws times. With ``together``, those of a sample lie at one quantile, as in bad weather."""

    def __init__(self, triangles: Sequence[Triangle], together: bool = False) -> None:
        self.low, self.mode, self.high = np.array(triangles, dtype=float).T[:, :, None]
        self._streams = 1 if together else len(triangles)

    def quantiles(self, chance: Floats) -> Floats:
        """Return the times, one row a task or vessel, that are undercut with these chances."""
        width, rise = self.high - self.low, self.mode - self.low
        below_mode = chance * width < rise
        area = np.where(below_mode, chance * rise, (1 - chance) * (self.high - self.mode))
        distance = np.sqrt(area * width)
        times = np.where(below_mode, self.low + distance, self.high - distance)
        return np.ascontiguousarray(np.clip(times, self.low, self.high))

    def blocks(self, samples: int, seed: int) -> Iterator[tuple[Floats, int]]:
        """Yield blocks of plain random samples, each with how many of its lanes count.

        They depend on no plan, so all plans of an instance meet the same times.
        """
        random = _generator(seed, _STRESS_STREAM)
        for done in range(0, samples, LANES):
            yield self.quantiles(random.random((self._streams, LANES))), min(LANES, samples - done)

    def stratified(self, blocks: int, seed: int) -> Floats:
        """Draw samples for a search. Each block is a Latin hypercube, and so stands for all."""
        random = _generator(seed, _SEARCH_STREAM)
        strata = np.broadcast_to(np.arange(LANES), (blocks, self._streams, LANES))
        within = (np.arange(blocks)[:, None, None] + random.random(strata.shape)) / blocks
        within = random.permuted(within, axis=0)
        return self.quantiles(random.permuted((strata + within) / LANES, axis=2))


def _generator(seed: int, stream: int) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64([stream, seed % 2**64]))
