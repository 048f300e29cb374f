"""A small random generator (SplitMix64) whose whole state is one array."""

import numpy as np
from numpy.typing import NDArray

from kernels.common.compile import kernel

Rng = NDArray[np.uint64]

_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


def new_rng(seed: int) -> Rng:
    return np.array([seed % 2**64], dtype=np.uint64)


@kernel
def random_bits(rng: Rng) -> np.uint64:
    """Draw the next 64 bits. Shifts and multipliers are SplitMix64's own."""
    rng[0] += _STRIDE
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return bits ^ (bits >> np.uint64(31))


@kernel
def below(rng: Rng, count: int) -> int:
    """Draw a whole number in 0 … count − 1, for a count under 2³²."""
    return int(np.int64(((random_bits(rng) >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32)))


@kernel
def uniform(rng: Rng) -> float:
    """Draw a number in [0, 1)."""
    return float(np.int64(random_bits(rng) >> np.uint64(11))) * 2.0**-53


@kernel
def shuffle(rng: Rng, values: NDArray[np.integer]) -> None:
    for last in range(len(values) - 1, 0, -1):
        other = below(rng, last + 1)
        values[last], values[other] = values[other], values[last]
