"""Follows a plan's events through one block of samples.

Nothing begins before its planned time, so no time can fall when an arrival or some work rises.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels.bap.masks import below_lowest, size
from kernels.bap.port import MOVES_TOLERANCE, NEVER, Port, first_ending_after, next_tide, time_cost
from kernels.bap.replay.events import Events
from kernels.bap.working_plan import Stays
from kernels.common.arrays import Floats, Ints, Records, record
from kernels.common.compile import inner, kernel
from kernels.common.lanes import LANES

# What a replay does about other vessels: nothing, wait for them, or also note which it waits for.
ALONE, TOGETHER, WITH_CAUSES = 0, 1, 2
_ROUNDING = 1e-7  # Steps. So little past a whole step is an error of the arithmetic.
# For each place of a vessel: the row of the times that has its work, in steps or else in moves.
WORK = record(row=np.int64, is_handling=np.bool_)


class QuayBlock(NamedTuple):
    """One block of replays. The first five are its result."""

    extra_cost: Floats  # [lane], above the plan's.
    start: Floats  # [vessel, lane], like the next three.
    departure: Floats
    held_by: Ints  # The vessel for which it waits longest at one time, or -1,
    held_for: Floats  # and for how many steps.
    finish: Floats  # [vessel, lane], of its setup and then of its work so far.
    released: Floats  # [event, lane], when it frees its cranes, or for a berthing its place.
    last_release: Floats  # [event], over all lanes.
    holding: Ints  # The events that may still hold a later one up.
    berthing: Ints  # [vessel], its event.
    ready: Floats  # [lane], for the event in hand.


def new_block(vessels: int, events: int) -> QuayBlock:
    start, departure, held_for, finish = np.zeros((4, vessels, LANES))
    return QuayBlock(
        *(np.zeros(LANES), start, departure, np.zeros((vessels, LANES), np.int64), held_for),
        *(finish, np.zeros((events, LANES)), np.zeros(events), np.zeros(events, np.int64)),
        *(np.zeros(vessels, np.int64), np.zeros(LANES)),
    )


@kernel
def replay(
    port: Port,
    stays: Stays,
    events: Events,
    count: int,
    times: Floats,
    works: Records,
    block: QuayBlock,
    manner: int,
) -> None:
    """Follow the events through one block of samples, and leave the result in ``block``.

    ``times`` has a row for each vessel's arrival, and then the rows of work.
    """
    for lane in range(LANES):
        block.extra_cost[lane] = 0.0
    holding = 0
    for number in events.order[:count]:
        event = events.rows[number]
        vessel, stay = event.vessel, stays.rows[event.vessel]
        own = block.finish[vessel] if event.cranes else times[vessel]
        for lane in range(LANES):
            block.ready[lane] = max(own[lane], float(event.start))
        if manner == WITH_CAUSES and not event.cranes:
            for lane in range(LANES):
                block.held_by[vessel, lane], block.held_for[vessel, lane] = -1, 0.0
        work = times[works[stay.place].row]
        if manner != ALONE:
            holding = _wait_for_others(stays, events, event, own, work, block, holding, manner)
        if event.cranes:
            _work(port, stay, event, events.capacity[vessel], work, block, number)
        else:
            _berth(port, stay, vessel, work, works[stay.place].is_handling, block)
            block.berthing[vessel], block.last_release[number] = number, math.inf
        if event.is_last:
            _depart(port, stay, vessel, times[vessel], block)
        if manner != ALONE:
            block.holding[holding], holding = number, holding + 1


@inner
def _wait_for_others(
    stays: Stays,
    events: Events,
    event: Records,
    own: Floats,
    work: Floats,
    block: QuayBlock,
    holding: int,
    manner: int,
) -> int:
    """Delay an event until those in its way are over.

    It also forgets the events that are over in every lane, and returns how many are left.
    """
    kept, vessel, ready = 0, event.vessel, block.ready
    for number in block.holding[:holding]:
        if block.last_release[number] <= event.start:
            continue
        block.holding[kept], kept = number, kept + 1
        if not _is_in_the_way(stays, events.rows[number], event):
            continue
        released = block.released[number]
        for lane in range(LANES if manner == WITH_CAUSES else 0):
            is_needed = not event.cranes or work[lane] > event.moves_before + MOVES_TOLERANCE
            wait = released[lane] - max(own[lane], float(event.start))
            if is_needed and released[lane] > ready[lane] and wait > block.held_for[vessel, lane]:
                block.held_by[vessel, lane] = events.rows[number].vessel
                block.held_for[vessel, lane] = wait
        for lane in range(LANES):
            ready[lane] = max(ready[lane], released[lane])
    return kept


@inner
def _is_in_the_way(stays: Stays, earlier: Records, later: Records) -> bool:
    one, other = stays.rows[earlier.vessel], stays.rows[later.vessel]
    if one.quay != other.quay or earlier.vessel == later.vessel:
        return False
    if not (earlier.cranes or later.cranes):
        return one.left < other.right and other.left < one.right
    if one.left < other.left:
        return earlier.cranes & ~below_lowest(later.cranes) != 0
    return later.cranes & ~below_lowest(earlier.cranes) != 0


@inner
def _berth(
    port: Port, stay: Records, number: int, work: Floats, is_handling: bool, block: QuayBlock
) -> None:
    vessel, start, finish = port.vessels[number], block.start[number], block.finish[number]
    if vessel.first_tide < vessel.end_tide or _closed_until(
        port, stay, stay.start, int(_latest(block.ready))
    ):
        for lane in range(LANES):
            block.ready[lane] = _first_berthing(port, vessel, stay, int(block.ready[lane]))
    for lane in range(LANES):
        start[lane] = block.ready[lane]
        finish[lane] = block.ready[lane] + port.setup + is_handling * work[lane]


@inner
def _work(
    port: Port,
    stay: Records,
    event: Records,
    capacity: float,
    work: Floats,
    block: QuayBlock,
    row: int,
) -> None:
    """Do one spell's work in every lane.

    More moves than planned stretch every spell alike. With fewer, the last ones drop out.
    """
    finish, released, cranes = block.finish[event.vessel], block.released[row], size(event.cranes)
    rate, price = port.rates[event.vessel, cranes], port.vessels[event.vessel].crane_step * cranes
    planned, before, ready = rate * event.steps, event.moves_before, block.ready
    for lane in range(LANES):
        left = work[lane] - MOVES_TOLERANCE
        moves = planned * left / capacity if left > capacity else min(planned, left - before)
        is_last = event.is_last or left <= before + planned
        steps = moves / rate if moves > 0 else 0.0
        block.extra_cost[lane] += price * ((np.ceil(steps) if is_last else steps) - event.steps)
        released[lane] = ready[lane] + steps if moves > 0 else 0.0
    quay = port.quays[stay.quay]
    if event.cranes & _cranes_out(port, quay, event.start, math.ceil(_latest(released)) - 1):
        for lane in range(LANES):
            if released[lane]:
                moves = rate * (released[lane] - ready[lane])
                released[lane] = _finish_despite_outages(port, quay, event, ready[lane], moves)
    for lane in range(LANES):
        finish[lane] = max(finish[lane], released[lane])
    block.last_release[row] = _latest(released)


@inner
def _depart(port: Port, stay: Records, number: int, arrival: Floats, block: QuayBlock) -> None:
    vessel, departure, start = port.vessels[number], block.departure[number], block.start[number]
    for lane in range(LANES):
        departure[lane] = np.ceil(block.finish[number, lane] - _ROUNDING)
    for lane in range(LANES if vessel.first_tide < vessel.end_tide else 0):
        departure[lane] = _on_tide(port, vessel, int(departure[lane]))
    waiting, alongside, late, due = vessel.waiting, vessel.alongside, vessel.late, float(vessel.due)
    planned = time_cost(vessel, stay.start, stay.end - port.changeover)
    released = block.released[block.berthing[number]]
    for lane in range(LANES):
        cost = waiting * (start[lane] - arrival[lane]) + alongside * (departure[lane] - start[lane])
        block.extra_cost[lane] += cost + late * max(0.0, departure[lane] - due) - planned
        released[lane] = departure[lane] + port.changeover
    block.last_release[block.berthing[number]] = _latest(released)


@inner
def _latest(times: Floats) -> float:
    """Return the latest of the times, none of which is negative.

    They are compared as the whole numbers that their bits are, which vectorises.
    """
    bits, most = times.view(np.int64), 0
    for lane in range(LANES):
        most = max(most, bits[lane])
    return np.int64(most).view(np.float64)


@inner
def _on_tide(port: Port, vessel: Records, step: int) -> int:
    """Return the next step at which the vessel may move. Past its last tide, it moves at once."""
    tide = next_tide(port.tides, vessel, step)
    return step if tide == NEVER else tide


@inner
def _closed_until(port: Port, stay: Records, first: int, last: int) -> int:
    """Return the end of a closure that the stay would meet if it began in those steps, or 0."""
    quay = port.quays[stay.quay]
    row = first_ending_after(port.closures, quay.first_closure, quay.end_closure, first)
    for closure in port.closures[row : quay.end_closure]:
        if closure.start >= last + stay.end - stay.start:
            break
        if first < closure.finish and closure.left < stay.right and stay.left < closure.right:
            return closure.finish
    return 0


@inner
def _first_berthing(port: Port, vessel: Records, stay: Records, step: int) -> int:
    while True:
        step = _on_tide(port, vessel, step)
        reopens = _closed_until(port, stay, step, step)
        if not reopens:
            return step
        step = reopens


@inner
def _cranes_out(port: Port, quay: Records, first: int, last: int) -> int:
    """Return the cranes that are out in some step between these two, both included."""
    cranes, row = 0, first_ending_after(port.outages, quay.first_outage, quay.end_outage, first)
    for outage in port.outages[row : quay.end_outage]:
        if outage.start > last:
            break
        if first < outage.finish:
            cranes |= outage.cranes
    return cranes


@inner
def _finish_despite_outages(
    port: Port, quay: Records, event: Records, time: float, moves: float
) -> float:
    """Return when a spell ends. While one crane is out, the others work on if they are enough."""
    while True:
        step = math.floor(time)
        rate = port.rates[event.vessel, size(event.cranes & ~_cranes_out(port, quay, step, step))]
        if rate > 0 and moves <= rate * (step + 1 - time) + 1e-9:
            return time + moves / rate
        moves, time = moves - rate * (step + 1 - time), step + 1.0
