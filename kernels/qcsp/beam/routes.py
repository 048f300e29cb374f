"""Routes cranes that may turn back: a branch and bound over their visits, in order of time."""

import numpy as np

from kernels.common.arrays import Floats, Ints, Records, record
from kernels.common.compile import inner
from kernels.qcsp.beam.model import BeamModel
from kernels.qcsp.beam.visits import Routing, list_visits
from kernels.qcsp.vessel import NONE

# The visit made at one depth, and where and when its crane was free before.
UNDO = record(visit=int, position=int, free=float)

# How many hand-overs' travel a crane may idle to save. More keep more routes, and prune less.
_IDLE_HANDOVERS = 2
_NODE_EFFORT = 10  # An estimate, to which each visit and pair adds one unit.


@inner
def _apply_pairs(routing: Routing) -> None:
    """Hold back each visit that must wait for one in another bay."""
    pairs, visit_of = routing.pairs, routing.visit_of
    for pair in range(len(pairs)):
        if visit_of[pairs[pair, 1]] != NONE:
            routing.visits[visit_of[pairs[pair, 1]]].held_until = 0.0
    for pair in range(len(pairs)):
        first, second = visit_of[pairs[pair, 0]], visit_of[pairs[pair, 1]]
        if first != NONE and second != NONE:
            finish, visit = routing.visits[first].finish, routing.visits[second]
            if finish < np.inf or pairs[pair, 2]:
                visit.held_until = max(visit.held_until, finish)


@inner
def _cliques_fit(
    model: BeamModel, routing: Routing, count: int, low: int, high: int, now: float
) -> bool:
    """Visits whose positions rise as their cranes fall all conflict, so they run one at a time."""
    for crane in range(low, high + 1):
        routing.routes[crane].clique_end = now
    for place in range(count):
        visit = routing.visits[routing.by_position[place]]
        left_to_do = min(visit.duration, visit.finish - now)
        if left_to_do > 0:
            end = routing.routes[visit.crane].clique_end + left_to_do
            for crane in range(low, visit.crane + 1):
                routing.routes[crane].clique_end = max(routing.routes[crane].clique_end, end)
    return routing.routes[low].clique_end <= model.target


@inner
def _list_choices(
    model: BeamModel, routing: Routing, starts: Floats, low: int, high: int, now: float, last: int
) -> bool:
    """Note the start of each visit that may follow the one that crane ``last`` began at ``now``.

    False if some crane cannot end in time.
    """
    visits, travel_time = routing.visits, model.travel_time
    for crane in range(low, high + 1):
        route = routing.routes[crane]
        left, right = np.inf, -np.inf
        for index in range(route.begin, route.end):
            starts[index] = np.inf
            if visits[index].finish == np.inf:
                left, right = min(left, visits[index].position), visits[index].position
        in_time = left == np.inf
        for index in range(route.begin, route.end):
            visit = visits[index]
            waits = visit.own_before != NONE and visits[visit.own_before].finish == np.inf
            if visit.finish < np.inf or waits:
                continue
            position = visit.position
            bays_to_go = right - left + min(position - left, right - position)
            latest = model.target - route.work_left - travel_time * bays_to_go
            start = max(visit.head, route.free + travel_time * abs(position - route.position))
            if max(start, now) > latest:
                continue
            for other in range(low, high + 1):
                distance = position - routing.routes[other].position
                if routing.routes[other].visits_made and (other - crane) * distance > 0:
                    start = max(start, routing.routes[other].free + travel_time * abs(distance))
            waits = visit.held_until == np.inf
            start = max(start, 0.0 if waits else visit.held_until)
            if visit.before != NONE:
                before = visits[visit.before]
                waits |= before.finish == np.inf
                start = max(start, min(before.finish, now + before.duration) + visit.lag)
            if max(start, now) + visit.duration + visit.tail > model.target:
                return False
            in_time |= start <= latest
            # Each schedule is met once: visits start in order of time, then of crane.
            if start <= latest and not waits and (start, crane) >= (now, last):
                starts[index] = start
        if not in_time:
            return False
    return True


@inner
def _prune(
    model: BeamModel, routing: Routing, starts: Floats, count: int, low: int, high: int
) -> None:
    """Drop choices that leave room for a whole visit before them, or all if a clique overruns."""
    first, limit, choices = np.inf, np.inf, 0
    for index in range(count):
        first = min(first, starts[index])
        limit = min(limit, starts[index] + routing.visits[index].duration)
        choices += starts[index] < np.inf
    limit += _IDLE_HANDOVERS * model.spacing * model.travel_time
    if choices > 1 and not _cliques_fit(model, routing, count, low, high, first):
        limit = -np.inf
    for index in range(count):
        if starts[index] >= limit:
            starts[index] = np.inf


@inner
def _search(model: BeamModel, routing: Routing, count: int, low: int, high: int) -> int:
    """Search depth first, the earliest visit first. Returns the nodes used, negated on failure."""
    depth, nodes, now, crane, descending = 0, 1, 0.0, low, True
    while depth < count:
        starts, choice, feasible = routing.untried[depth], NONE, True
        if descending:
            nodes += 1
            _apply_pairs(routing)
            feasible = _list_choices(model, routing, starts, low, high, now, crane)
            if feasible:
                _prune(model, routing, starts, count, low, high)
        now = np.inf
        for index in range(count if feasible else 0):
            if starts[index] < now:
                choice, now = index, starts[index]
        descending = choice != NONE
        if nodes > count + routing.most_extra_nodes or (depth == 0 and not descending):
            return -nodes
        step = routing.undo[depth if descending else depth - 1]
        visit = routing.visits[choice if descending else step.visit]
        crane, route = visit.crane, routing.routes[visit.crane]
        if descending:
            starts[choice] = np.inf
            step.visit, step.position, step.free = choice, route.position, route.free
            visit.finish = now + visit.duration
            route.position, route.free = visit.position, visit.finish
        else:
            visit.finish = np.inf
            route.position, route.free = step.position, step.free
        forward = 1 if descending else -1
        route.work_left -= forward * visit.duration
        route.visits_made += forward
        depth += forward
    return nodes


@inner
def find_routes(
    model: BeamModel, tasks: Records, routing: Routing, crane_of: Ints, start: Floats, crane: int
) -> int:
    """Time a partial plan whose newest crane is ``crane``, given its parent's starts.

    Most plans fail already with few cranes, so it routes one, two, and then all. Returns the
    effort, negated on failure. On success, ``start`` holds the new times.
    """
    effort, high, last = 0, crane, len(model.cranes) - 1
    while True:
        count = list_visits(model, tasks, routing, crane_of, start, crane - 1, high)
        nodes = _search(model, routing, count, crane - 1, high)
        effort += len(tasks) + abs(nodes) * (_NODE_EFFORT + count + len(routing.pairs))
        if nodes < 0:
            return -effort
        if high == last:
            break
        high = high + 1 if high == crane else last
    for task in range(len(tasks)):
        if routing.visit_of[task] != NONE:
            visit = routing.visits[routing.visit_of[task]]
            start[task] = visit.finish - visit.duration + tasks[task].head - visit.head
    return effort
