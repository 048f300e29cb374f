"""How promising a partial plan is: finish it as if tasks could be split at will."""

from typing import NamedTuple

import numpy as np

from kernels.common.compile import inner
from kernels.qcsp.beam.sweep import Sweep, arrival, capacity, lead, raise_wall, release
from kernels.qcsp.vessel import Ints, Times


class Fluid(NamedTuple):
    """The work that is left, and the wall behind which it must be done."""

    bays: Ints
    work: Times
    wall: Times
    # Scratch: what one crane does of each bay.
    share: Times


@inner
def windows_fit(sweep: Sweep, fluid: Fluid, count: int, next_crane: int) -> bool:
    """Whether each run of bays too narrow for two cranes can still be finished in time."""
    work, end, last = 0.0, 0, 0
    for first in range(count):
        bay = fluid.bays[first]
        while end < count and fluid.bays[end] < bay + sweep.spacing:
            if fluid.work[end] > 0:
                work, last = work + fluid.work[end], end
            end += 1
        if fluid.work[first] > 0:
            latest = sweep.target - work - (sweep.pace if last > first else 0.0)
            crane = next_crane
            while release(sweep, fluid.wall, crane, bay) + lead(sweep, crane, bay) > latest:
                crane -= 1
                if crane < 0:
                    return False
            work -= fluid.work[first]
    return True


@inner
def spare_time(sweep: Sweep, fluid: Fluid, count: int, next_crane: int) -> float:
    """Let each crane take all it can from the right. Returns the time that the last has left."""
    bays, work, wall = fluid.bays, fluid.work, fluid.wall
    # Taking all one can may force hand-overs that a real plan avoids, so their travel is excused.
    deadline = sweep.target + (2 * sweep.spacing * sweep.pace if next_crane > 0 else 0.0)
    end, spare = count, np.inf
    for crane in range(next_crane, -1, -1):
        while end > 0 and work[end - 1] <= 0:
            end -= 1
        if end == 0:
            return sweep.target * (crane + 1)
        right, begin = bays[end - 1], end
        latest, load = deadline - lead(sweep, crane, right), 0.0
        while begin > 0:
            bay = bays[begin - 1]
            room = capacity(sweep, crane, bay, right) - load
            if crane > 0 and (room <= 0 or latest <= arrival(sweep, crane, bay)):
                break
            begin -= 1
            room = min(room, latest - release(sweep, wall, crane, bay))
            share = work[begin] if crane == 0 else max(0.0, min(work[begin], room))
            if crane == 0 and share > 0:
                spare = min(spare, room - share)
            fluid.share[begin] = share
            work[begin] -= share
            latest -= share
            load += share
        if crane > 0:
            raise_wall(sweep, wall, crane, bays, fluid.share, begin, end)
    return spare
