"""A vessel and its cranes as arrays, which every crane kernel reads."""

from typing import Any, NamedTuple

from kernels.common.arrays import Floats, Ints
from kernels.common.compile import inner

NONE = -1  # No task, no crane or no visit.


class TaskLinks(NamedTuple):
    """Adjacency lists: task ``i`` is linked to ``task[begin[i]:begin[i + 1]]``."""

    begin: Ints
    task: Ints


class VesselArrays(NamedTuple):
    """Holds a vessel. All kernels but the replay and the robust search need its tasks by bay."""

    bay: Ints
    duration: Floats
    first_crane: Ints  # The cranes that may do a task. A rail or a pin narrows this range.
    last_crane: Ints
    predecessors: TaskLinks
    successors: TaskLinks
    non_simultaneous: TaskLinks
    crane_bay: Ints  # Where each crane starts,
    ready: Floats  # and when.
    travel_time: float  # For one bay.
    spacing: int  # The safety margin plus one.
    resolution: float  # Makespans that differ do so by at least this much. 0 if not known.


@inner
def shifted(vessel: VesselArrays, task: Any, crane: Any) -> Any:
    """Return the shifted position: where crane 0 would stand if all closed up to this crane."""
    return vessel.bay[task] - vessel.spacing * crane


@inner
def first_position(vessel: VesselArrays, crane: int) -> int:
    """Return the shifted position at which a crane starts."""
    return vessel.crane_bay[crane] - vessel.spacing * crane


@inner
def one_way_key(vessel: VesselArrays, task: Any, crane: Any) -> Any:
    """Return a sort key for cranes that move right: by shifted position, the leader first."""
    return shifted(vessel, task, crane) * len(vessel.ready) - crane


@inner
def arrival(vessel: VesselArrays, task: int, crane: int) -> float:
    """Return when a crane gets to a task if it goes straight there."""
    distance = abs(vessel.crane_bay[crane] - vessel.bay[task])
    return vessel.ready[crane] + vessel.travel_time * distance
