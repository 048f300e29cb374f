"""A plan as berthings and spells, in the order in which a replay keeps them.

A spell is a time in which one vessel has the same cranes.
"""

from typing import NamedTuple

import numpy as np

from kernels.bap.masks import size
from kernels.bap.port import Port
from kernels.bap.working_plan import Stays
from kernels.common.arrays import Floats, Ints, Records, record, sort_nearly_sorted
from kernels.common.compile import kernel

EVENT = record(
    vessel=np.int64,
    start=np.int64,
    cranes=np.int64,  # 0 for a berthing.
    steps=np.int64,
    moves_before=np.float64,  # Of the vessel's earlier spells.
    is_last=np.bool_,  # Of its vessel.
)


class Events(NamedTuple):
    rows: Records
    order: Ints
    keys: Ints
    capacity: Floats  # [vessel], the moves that its planned spells can do.
    vessel_order: Ints
    vessel_starts: Ints


def new_events(vessels: int, most: int) -> Events:
    order, keys = np.zeros((2, most), np.int64)
    by_vessel = np.zeros(vessels), np.arange(vessels), np.zeros(vessels, np.int64)
    return Events(np.zeros(most, EVENT), order, keys, *by_vessel)


@kernel
def list_events(port: Port, stays: Stays, events: Events) -> int:
    """List a plan's events, and return how many there are, or 0 if they do not fit."""
    for vessel in range(len(stays.rows)):
        events.vessel_starts[vessel] = stays.rows[vessel].start
    sort_nearly_sorted(events.vessel_order, events.vessel_starts)
    count = 0
    for vessel in events.vessel_order:
        stay, moves, before = stays.rows[vessel], 0.0, 0
        for step in range(-1, stay.work_steps):
            cranes = stays.cranes[vessel, step] if step >= 0 else 0
            if step < 0 or (cranes and cranes != before):
                if count == len(events.rows):
                    return 0
                event = events.rows[count]
                event.vessel, event.cranes, event.steps = vessel, cranes, 0
                event.start = stay.work_start + step if cranes else stay.start
                event.moves_before, event.is_last = moves, False
                # Within a step: a stay that takes no time, then the other berthings, then work.
                events.keys[count] = 3 * event.start + (2 if cranes else int(stay.end > stay.start))
                events.order[count] = count
                count += 1
            if cranes:
                events.rows[count - 1].steps += 1
                moves += port.rates[vessel, size(cranes)]
            before = cranes
        events.rows[count - 1].is_last, events.capacity[vessel] = True, moves
    sort_nearly_sorted(events.order[:count], events.keys)
    return count
