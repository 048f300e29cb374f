"""Cuts the shares of some adjacent cranes into visits: stays in one bay without a break."""

from typing import NamedTuple

import numpy as np

from kernels.common.compile import inner
from kernels.qcsp.beam.sweep import Sweep
from kernels.qcsp.vessel import NOBODY, Ints, Records, Times, record

VISIT = record(
    crane=int,
    position=int,
    duration=float,
    # The work in its bay that must come before and after.
    head=float,
    tail=float,
    # The visit before it in its bay, and the work of other cranes that lies between the two.
    before=int,
    lag=float,
    # A visit that its own crane must make first.
    own_before=int,
    first_slot=int,
    # Infinite until the visit is made.
    finish=float,
    # What ties to other bays demand, at the moment.
    held_until=float,
)
# A crane's visits are begin … end − 1, from left to right.
ROUTE = record(begin=int, end=int, position=int, free=float, work=float, made=int, clique=float)


class Board(NamedTuple):
    visits: Records
    routes: Records
    by_position: Ints
    visit_of: Ints
    # Rows of (slot, slot that waits for it, whether it must come first).
    ties: Ints
    # The most work that the next crane is taken to do of the bays nearby. With too much, it is
    # given work that the crane after it really does, and good plans are refused.
    stand_in_load: float
    # Scratch for the search: by depth, the start of each visit still to try, and how to step back.
    untried: Times
    trail: Records


@inner
def _stand_in(sweep: Sweep, slots: Records, owner: Ints, crane: int, most: float) -> int:
    """The first slot from which the next crane is taken to do all the open ones."""
    if crane == 1:
        return 0
    left = np.inf
    for slot in range(len(slots)):
        if owner[slot] != NOBODY:
            left = min(left, slots[slot].bay - sweep.spacing * (owner[slot] - crane))
    load = 0.0
    for slot in range(len(slots) - 1, -1, -1):
        if owner[slot] == NOBODY:
            load += slots[slot].duration
            if load > most or slots[slot].bay <= left - sweep.spacing:
                return slot + 1
    return 0


@inner
def _link(board: Board, slots: Records, start: Times, index: int, fixed: bool) -> None:
    """Tell a visit which ones it follows, and sort it in by position."""
    visits, visit = board.visits, board.visits[index]
    visit.before = visit.own_before = NOBODY
    slot = visit.first_slot - 1
    while slot >= 0 and slots[slot].bay == slots[visit.first_slot].bay:
        other = board.visit_of[slot]
        if other != NOBODY and visit.before == NOBODY:
            visit.before, visit.lag = other, visit.head - slots[slot + 1].head
        if other != NOBODY and visits[other].crane == visit.crane:
            visit.own_before = other
            break
        slot -= 1
    if fixed:
        latest = -np.inf
        for other in range(board.routes[visit.crane].begin, board.routes[visit.crane].end):
            if latest < start[visits[other].first_slot] < start[visit.first_slot]:
                latest, visit.own_before = start[visits[other].first_slot], other
    place = index
    while place > 0 and visits[board.by_position[place - 1]].position > visit.position:
        board.by_position[place] = board.by_position[place - 1]
        place -= 1
    board.by_position[place] = index


@inner
def lay_out(
    sweep: Sweep, slots: Records, board: Board, owner: Ints, start: Times, low: int, high: int
) -> int:
    """Set up the cranes ``low`` … ``high``, of which the first stands in for those not planned.

    The two after it may order their visits freely, and the rest keep the order of ``start``.
    Returns the number of visits.
    """
    stand_in, count = _stand_in(sweep, slots, owner, low + 1, board.stand_in_load), 0
    for slot in range(len(slots)):
        board.visit_of[slot] = NOBODY
    for crane in range(low, high + 1):
        route = board.routes[crane]
        route.begin, route.free, route.work, route.made = count, sweep.cranes[crane].ready, 0.0, 0
        route.position = sweep.cranes[crane].bay - sweep.spacing * crane
        for slot in range(stand_in if crane == low else 0, len(slots)):
            if owner[slot] != (NOBODY if crane == low else crane):
                continue
            task = slots[slot]
            stays = task.head > 0 and board.visit_of[slot - 1] == count - 1 >= route.begin
            if stays and crane > low + 2:
                pause = start[slot] - start[slot - 1] - slots[slot - 1].duration
                stays = pause <= 0
            else:
                stays = stays and task.joined
            if not stays or task.tied or slots[slot - 1].tied:
                visit = board.visits[count]
                visit.crane, visit.position = crane, task.bay - sweep.spacing * crane
                visit.duration, visit.head, visit.first_slot = 0.0, task.head, slot
                visit.finish, visit.held_until = np.inf, 0.0
                count += 1
            board.visits[count - 1].duration += task.duration
            board.visits[count - 1].tail = task.tail
            board.visit_of[slot] = count - 1
            route.work += task.duration
        route.end = count
    for index in range(count):
        _link(board, slots, start, index, board.visits[index].crane > low + 2)
    return count
