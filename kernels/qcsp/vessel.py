"""A vessel and its cranes as arrays."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.common.compile import inner

Ints = NDArray[np.int64]
Times = NDArray[np.float64]

# An array of records, or one of them. Kernels pass one such array faster than many plain ones.
Records = Any

NOBODY = -1


def record(**fields: type) -> np.dtype[Any]:
    """A dtype whose fields read as attributes, whether or not the kernels are compiled."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


class Links(NamedTuple):
    """Task ``i`` is linked to ``task[begin[i]:begin[i + 1]]``."""

    begin: Ints
    task: Ints


class Vessel(NamedTuple):
    """Tasks are numbered by bay from the left, and within a bay as precedence allows."""

    bay: Ints
    duration: Times
    # The cranes that may do a task: a rail or a pin narrows this range.
    first_crane: Ints
    last_crane: Ints
    predecessors: Links
    successors: Links
    # The tasks that a task may not overlap.
    rivals: Links
    crane_bay: Ints
    ready: Times
    travel_time: float
    # The safety margin plus one.
    spacing: int
    # Makespans that differ do so by at least this much.
    grain: float


@inner
def shifted(vessel: Vessel, task: int, crane: int) -> int:
    """Where crane 0 would stand if all cranes closed up to this one."""
    return vessel.bay[task] - vessel.spacing * crane


@inner
def arrival(vessel: Vessel, task: int, crane: int) -> float:
    """When a crane gets to a task if it goes straight there."""
    distance = abs(vessel.crane_bay[crane] - vessel.bay[task])
    return vessel.ready[crane] + vessel.travel_time * distance
