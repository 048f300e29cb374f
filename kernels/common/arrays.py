"""The array types of all kernels, and the array routines that a kernel cannot take from numpy."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.common.compile import inner

Ints = NDArray[np.int64]
Ints32 = NDArray[np.int32]
Ints16 = NDArray[np.int16]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
# An array of records, or one of them. Kernels pass one such array faster than many plain ones.
# A kernel cannot change a tuple's fields, so numbers that change live in an array of one record.
Records = Any


def record(**fields: type) -> np.dtype[Any]:
    """Make a dtype whose fields read as attributes, whether or not the kernels are compiled."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


@inner
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@inner
def sort_nearly_sorted(order: Ints, key: Ints | Floats) -> None:
    """Sort ``order`` by ``key[item]``, by insertion, which is quick after a small change."""
    for end in range(1, len(order)):
        place, item = end, order[end]
        while place > 0 and key[order[place - 1]] > key[item]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = item
