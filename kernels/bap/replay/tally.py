"""Counts, for each vessel, what a block of replays comes to."""

import numpy as np

from kernels.bap.replay.simulation import QuayBlock
from kernels.common.arrays import Floats, Ints, Records, record
from kernels.common.compile import kernel

# The last step at which a vessel may berth or depart, without a miss of each kind.
LIMITS = record(
    due=np.float64,
    tide_in=np.float64,
    tide_out=np.float64,
    start=np.float64,
    departure=np.float64,
    last_tide=np.float64,
)
COUNTS = record(
    wait=np.float64,
    late_steps=np.float64,
    late=np.int64,
    missed_tide=np.int64,
    missed_limit=np.int64,
    past_tides=np.int64,
)


@kernel
def tally(
    limits: Records,
    arrivals: Floats,
    block: QuayBlock,
    alone: QuayBlock,
    lanes: int,
    counts: Records,
    causes: Ints,
) -> None:
    """Add a block's waits and misses to each vessel's counts.

    ``causes[0, v, w]`` counts the misses of v that w causes, and ``[1, v, w]`` its waits.

    A miss that would also happen at an empty quay is the vessel's own.
    """
    for vessel in range(len(limits)):
        limit, count = limits[vessel], counts[vessel]
        for lane in range(lanes):
            start, departure = block.start[vessel, lane], block.departure[vessel, lane]
            late = departure > limit.due
            missed_tide = start > limit.tide_in or departure > limit.tide_out
            missed_limit = start > limit.start or departure > limit.departure
            count.wait += start - arrivals[vessel, lane]
            count.late_steps += max(0.0, departure - limit.due)
            count.late += late
            count.missed_tide += missed_tide
            count.missed_limit += missed_limit
            count.past_tides += departure > limit.last_tide
            other = block.held_by[vessel, lane]
            if other >= 0:
                causes[1, vessel, other] += 1
            if late or missed_tide or missed_limit:
                is_own = alone.start[vessel, lane] > min(limit.tide_in, limit.start)
                last = min(limit.due, limit.tide_out, limit.departure)
                is_own |= alone.departure[vessel, lane] > last
                causes[0, vessel, vessel if is_own or other < 0 else other] += 1
