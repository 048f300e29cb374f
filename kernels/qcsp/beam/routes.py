"""Finds an order of visits that meets the target, by branch and bound in order of time."""

import numpy as np

from kernels.common.compile import inner, kernel
from kernels.qcsp.beam.sweep import Sweep
from kernels.qcsp.beam.visits import Board, lay_out
from kernels.qcsp.vessel import NOBODY, Ints, Records, Times, record

# The visit made at one depth, and where and when its crane was free before.
TRAIL = record(visit=int, position=int, free=float)

# The search gives up after this many nodes more than there are visits.
_MOST_NODES = 250


@inner
def _apply_ties(board: Board) -> None:
    for tie in range(len(board.ties)):
        if board.visit_of[board.ties[tie, 1]] != NOBODY:
            board.visits[board.visit_of[board.ties[tie, 1]]].held_until = 0.0
    for tie in range(len(board.ties)):
        first, second = board.visit_of[board.ties[tie, 0]], board.visit_of[board.ties[tie, 1]]
        if first != NOBODY and second != NOBODY:
            finish, visit = board.visits[first].finish, board.visits[second]
            if finish < np.inf or board.ties[tie, 2]:
                visit.held_until = max(visit.held_until, finish)


@inner
def _cliques_fit(sweep: Sweep, board: Board, count: int, low: int, high: int, now: float) -> bool:
    """Visits whose positions rise as their cranes fall all conflict, so they run one at a time."""
    for crane in range(low, high + 1):
        board.routes[crane].clique = now
    for place in range(count):
        visit = board.visits[board.by_position[place]]
        left_to_do = min(visit.duration, visit.finish - now)
        if left_to_do > 0:
            end = board.routes[visit.crane].clique + left_to_do
            for crane in range(low, visit.crane + 1):
                board.routes[crane].clique = max(board.routes[crane].clique, end)
    return board.routes[low].clique <= sweep.target


@inner
def _list_choices(
    sweep: Sweep, board: Board, starts: Times, low: int, high: int, now: float, last_crane: int
) -> bool:
    """Note the start of each visit that may come next. False if some crane cannot end in time."""
    visits, travel_time = board.visits, sweep.travel_time
    for crane in range(low, high + 1):
        route = board.routes[crane]
        left, right = np.inf, -np.inf
        for index in range(route.begin, route.end):
            starts[index] = np.inf
            if visits[index].finish == np.inf:
                left, right = min(left, visits[index].position), visits[index].position
        in_time = left == np.inf
        for index in range(route.begin, route.end):
            visit = visits[index]
            waits = visit.own_before != NOBODY and visits[visit.own_before].finish == np.inf
            if visit.finish < np.inf or waits:
                continue
            position = visit.position
            way = right - left + min(position - left, right - position)
            latest = sweep.target - route.work - travel_time * way
            start = max(visit.head, route.free + travel_time * abs(position - route.position))
            if max(start, now) > latest:
                continue
            for other in range(low, high + 1):
                distance = position - board.routes[other].position
                if board.routes[other].made and (other - crane) * distance > 0:
                    start = max(start, board.routes[other].free + travel_time * abs(distance))
            waits = visit.held_until == np.inf
            start = max(start, 0.0 if waits else visit.held_until)
            if visit.before != NOBODY:
                before = visits[visit.before]
                waits |= before.finish == np.inf
                start = max(start, min(before.finish, now + before.duration) + visit.lag)
            if max(start, now) + visit.duration + visit.tail > sweep.target:
                return False
            in_time |= start <= latest
            # Each schedule is met once: visits start in order of time, then of crane.
            if start <= latest and not waits and (start, crane) >= (now, last_crane):
                starts[index] = start
        if not in_time:
            return False
    return True


@inner
def _prune(sweep: Sweep, board: Board, starts: Times, count: int, low: int, high: int) -> None:
    """Strike choices that leave room for a whole visit before them, or all if cliques overrun."""
    first, limit, choices = np.inf, np.inf, 0
    for index in range(count):
        first = min(first, starts[index])
        limit = min(limit, starts[index] + board.visits[index].duration)
        choices += starts[index] < np.inf
    limit += 2 * sweep.spacing * sweep.travel_time
    if choices > 1 and not _cliques_fit(sweep, board, count, low, high, first):
        limit = -np.inf
    for index in range(count):
        if starts[index] >= limit:
            starts[index] = np.inf


@inner
def _search(sweep: Sweep, board: Board, count: int, low: int, high: int) -> int:
    """Returns the nodes used: as they are if every visit got its time, and negated if not."""
    depth, nodes, now, crane, fresh = 0, 1, 0.0, low, True
    while depth < count:
        starts, choice = board.untried[depth], NOBODY
        alive = True
        if fresh:
            nodes += 1
            _apply_ties(board)
            alive = _list_choices(sweep, board, starts, low, high, now, crane)
            if alive:
                _prune(sweep, board, starts, count, low, high)
        now = np.inf
        for index in range(count if alive else 0):
            if starts[index] < now:
                choice, now = index, starts[index]
        fresh = choice != NOBODY
        if nodes > count + _MOST_NODES or (depth == 0 and not fresh):
            return -nodes
        step = board.trail[depth if fresh else depth - 1]
        visit = board.visits[choice if fresh else step.visit]
        crane, route = visit.crane, board.routes[visit.crane]
        if fresh:
            starts[choice] = np.inf
            step.visit, step.position, step.free = choice, route.position, route.free
            visit.finish = now + visit.duration
            route.position, route.free = visit.position, visit.finish
        else:
            visit.finish = np.inf
            route.position, route.free = step.position, step.free
        forward = 1 if fresh else -1
        route.work -= forward * visit.duration
        route.made += forward
        depth += forward
    return nodes


@kernel
def find_routes(
    sweep: Sweep, slots: Records, board: Board, owner: Ints, start: Times, crane: int
) -> int:
    """Time a partial plan whose newest crane is ``crane``, given its parent's starts.

    Most plans fail with few cranes, so it tries one, two, and then all. Returns the work done,
    negated on failure; on success ``start`` holds the new times.
    """
    work, high, last = 0, crane, len(sweep.cranes) - 1
    while True:
        count = lay_out(sweep, slots, board, owner, start, crane - 1, high)
        nodes = _search(sweep, board, count, crane - 1, high)
        work += len(slots) + abs(nodes) * (10 + count + len(board.ties))
        if nodes < 0:
            return -work
        if high == last:
            break
        high = high + 1 if high == crane else last
    for slot in range(len(slots)):
        if board.visit_of[slot] != NOBODY:
            visit = board.visits[board.visit_of[slot]]
            start[slot] = visit.finish - visit.duration + slots[slot].head - visit.head
    return work
