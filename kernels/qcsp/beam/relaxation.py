"""The beam's evaluation function: complete a partial plan as if tasks could be split at will."""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Floats, Ints
from kernels.common.compile import inner
from kernels.qcsp.beam.model import BeamModel, add_crane, capacity, net_arrival, net_start, offset

# Taking all it can may force hand-overs on a crane that a real plan avoids, so the travel of this
# many is not held against a plan. Fewer drop good plans, and more keep hopeless ones.
_FREE_HANDOVERS = 2


class RemainingWork(NamedTuple):
    """Holds what a partial plan leaves to the cranes that are still to plan."""

    bays: Ints
    work: Floats
    release_times: Floats
    load: Floats  # Scratch: what one crane does of each bay.


@inner
def windows_fit(model: BeamModel, rest: RemainingWork, bay_count: int, next_crane: int) -> bool:
    """Tell whether each run of bays too narrow for two cranes can still be finished in time."""
    release_times, work, end, last = rest.release_times, 0.0, 0, 0
    for first in range(bay_count):
        bay = rest.bays[first]
        while end < bay_count and rest.bays[end] < bay + model.spacing:
            if rest.work[end] > 0:
                work, last = work + rest.work[end], end
            end += 1
        if rest.work[first] > 0:
            latest = model.target - work - (model.counted_travel if last > first else 0.0)
            crane = next_crane
            while net_start(model, release_times, crane, bay) + offset(model, crane, bay) > latest:
                crane -= 1
                if crane < 0:
                    return False
            work -= rest.work[first]
    return True


@inner
def relaxed_slack(model: BeamModel, rest: RemainingWork, bay_count: int, next_crane: int) -> float:
    """Let each crane take all it can from the right. Returns the time that the last has left."""
    bays, work, release_times, loads = rest
    free_travel = _FREE_HANDOVERS * model.spacing * model.counted_travel if next_crane > 0 else 0.0
    end, slack = bay_count, np.inf
    for crane in range(next_crane, -1, -1):
        while end > 0 and work[end - 1] <= 0:
            end -= 1
        if end == 0:
            return model.target * (crane + 1)
        right, begin = bays[end - 1], end
        latest, load = model.target + free_travel - offset(model, crane, right), 0.0
        while begin > 0:
            bay = bays[begin - 1]
            room = capacity(model, crane, bay, right) - load
            if crane > 0 and (room <= 0 or latest <= net_arrival(model, crane, bay)):
                break
            begin -= 1
            room = min(room, latest - net_start(model, release_times, crane, bay))
            taken = work[begin] if crane == 0 else max(0.0, min(work[begin], room))
            if crane == 0 and taken > 0:
                slack = min(slack, room - taken)
            loads[begin] = taken
            work[begin] -= taken
            latest -= taken
            load += taken
        if crane > 0:
            add_crane(model, release_times, crane, bays, loads, begin, end)
    return slack
