"""Chooses the children of a turning beam that go on: the best whose cranes can be routed.

The tasks of some adjacent cranes are grouped into *visits*: stays in one bay without a break. A
branch and bound then puts the visits in order of time. The leftmost of these cranes is not planned
yet. It gets a guess at its tasks, so that the routes of the others leave room for it.
"""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Floats, Ints, Records, copy, record
from kernels.common.compile import inner, kernel
from kernels.qcsp.beam.expansion import PartialPlans
from kernels.qcsp.beam.model import BeamModel
from kernels.qcsp.vessel import NONE

# The newest planned cranes, whose visits may be reordered. More find more routes, more slowly.
_REORDERED_CRANES = 2

VISIT = record(
    crane=int,
    position=int,  # Shifted.
    duration=float,
    head=float,  # The work in its bay that must come before,
    tail=float,  # and after.
    before=int,  # The visit before it in its bay,
    lag=float,  # and the work of other cranes that lies between the two.
    own_before=int,  # A visit that its own crane must make first.
    first_task=int,
    finish=float,  # Infinite until the visit is made.
    held_until=float,  # What its pairs with other bays demand, given the visits made so far.
)
# One crane, after the visits made so far.
ROUTE = record(
    begin=int,  # Its visits are begin … end − 1, from left to right.
    end=int,
    position=int,
    free=float,  # When it may leave that position.
    work_left=float,
    visits_made=int,
    clique_end=float,  # Scratch: when the longest clique on it and cranes to its right ends.
)

# The visit made at one depth, and where and when its crane was free before.
UNDO = record(visit=int, position=int, free=float)

# How many hand-overs' travel a crane may idle to save. More keep more routes, and prune less.
_IDLE_HANDOVERS = 2
_NODE_EFFORT = 10  # An estimate, to which each visit and pair adds one unit.

TALLY = record(tried=int, kept=int)


class Routing(NamedTuple):
    """Holds the visits to put in order, and the state of the search that does so."""

    visits: Records
    routes: Records
    by_position: Ints  # The visits from left to right.
    visit_of: Ints  # For each task, or NONE.
    pairs: Ints  # Across bays: rows of (task, task that waits for it, whether it must come first).
    most_guessed_load: float  # For the crane that is not planned yet.
    most_extra_nodes: int  # For backtracking, after which the search gives up.
    untried: Floats  # By depth, the start of each visit that is still to try.
    undo: Records  # By depth, how to step back.


class Selection(NamedTuple):
    rows: Ints  # Of the children, the best first. Those that are kept move to the front.
    parent_starts: Floats  # For each parent, the start of each task.
    starts: Floats  # The same for each child that is kept. Its length is the most to keep.
    tally: Records


@kernel
def select_routed(
    model: BeamModel,
    tasks: Records,
    routing: Routing,
    children: PartialPlans,
    selection: Selection,
    crane: int,
    budget: int,
) -> int:
    """Route children until enough are kept, all are tried or the budget is spent.

    Returns the effort used.
    """
    tally, rows, effort = selection.tally[0], selection.rows, 0
    while tally.tried < len(rows) and tally.kept < len(selection.starts) and effort < budget:
        row, start = rows[tally.tried], selection.starts[tally.kept]
        tally.tried += 1
        if not _is_duplicate(children, selection, row):
            copy(selection.parent_starts[children.parent[row]], start)
            routed = _find_routes(model, tasks, routing, children.crane_of[row], start, crane)
            effort += abs(routed)
            if routed > 0:
                rows[tally.kept] = row
                tally.kept += 1
    return effort


@inner
def _is_duplicate(children: PartialPlans, selection: Selection, row: int) -> bool:
    """Tell whether a kept child has the same tasks left. Such plans fare alike."""
    for kept in selection.rows[: selection.tally[0].kept]:
        if children.hash[kept] == children.hash[row]:
            return True
    return False


@inner
def _find_routes(
    model: BeamModel, tasks: Records, routing: Routing, crane_of: Ints, start: Floats, crane: int
) -> int:
    """Time a partial plan whose newest crane is ``crane``, given its parent's starts.

    Most plans fail already with few cranes, so it routes one, two, and then all. Returns the
    effort, negated on failure. On success, ``start`` holds the new times.
    """
    effort, high, last = 0, crane, len(model.cranes) - 1
    while True:
        count = _list_visits(model, tasks, routing, crane_of, start, crane - 1, high)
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


@inner
def _list_visits(
    model: BeamModel,
    tasks: Records,
    routing: Routing,
    crane_of: Ints,
    start: Floats,
    low: int,
    high: int,
) -> int:
    """Count and set up the visits of cranes ``low`` … ``high``. Older cranes follow ``start``."""
    first_guessed = _first_guessed(model, tasks, crane_of, low + 1, routing.most_guessed_load)
    count, last_reordered = 0, low + _REORDERED_CRANES
    for index in range(len(tasks)):
        routing.visit_of[index] = NONE
    for crane in range(low, high + 1):
        route = routing.routes[crane]
        route.begin, route.work_left, route.visits_made = count, 0.0, 0
        route.free = model.cranes[crane].ready
        route.position = model.cranes[crane].bay - model.spacing * crane
        for index in range(first_guessed if crane == low else 0, len(tasks)):
            if crane_of[index] != (NONE if crane == low else crane):
                continue
            task = tasks[index]
            stays = task.head > 0 and routing.visit_of[index - 1] == count - 1 >= route.begin
            if stays and crane > last_reordered:
                stays = start[index] - start[index - 1] - tasks[index - 1].duration <= 0
            else:
                stays = stays and task.no_break
            if not stays or task.paired or tasks[index - 1].paired:
                visit = routing.visits[count]
                visit.crane, visit.position = crane, task.bay - model.spacing * crane
                visit.duration, visit.head, visit.first_task = 0.0, task.head, index
                visit.finish, visit.held_until = np.inf, 0.0
                count += 1
            routing.visits[count - 1].duration += task.duration
            routing.visits[count - 1].tail = task.tail
            routing.visit_of[index] = count - 1
            route.work_left += task.duration
        route.end = count
    for index in range(count):
        _link(routing, tasks, start, index, routing.visits[index].crane > last_reordered)
    return count


@inner
def _first_guessed(
    model: BeamModel, tasks: Records, crane_of: Ints, newest: int, most_load: float
) -> int:
    """Return the task from which on the crane left of the newest is taken to do all open ones."""
    if newest == 1:
        return 0
    left = np.inf
    for task in range(len(tasks)):
        if crane_of[task] != NONE:
            left = min(left, tasks[task].bay - model.spacing * (crane_of[task] - newest))
    load = 0.0
    for task in range(len(tasks) - 1, -1, -1):
        if crane_of[task] == NONE:
            load += tasks[task].duration
            if load > most_load or tasks[task].bay <= left - model.spacing:
                return task + 1
    return 0


@inner
def _link(routing: Routing, tasks: Records, start: Floats, index: int, keeps_order: bool) -> None:
    """Tell a visit which ones it follows, and sort it in by position."""
    visits, visit, by_position = routing.visits, routing.visits[index], routing.by_position
    visit.before = visit.own_before = NONE
    task = visit.first_task - 1
    while task >= 0 and tasks[task].bay == tasks[visit.first_task].bay:
        other = routing.visit_of[task]
        if other != NONE and visit.before == NONE:
            visit.before, visit.lag = other, visit.head - tasks[task + 1].head
        if other != NONE and visits[other].crane == visit.crane:
            visit.own_before = other
            break
        task -= 1
    if keeps_order:
        latest = -np.inf
        for other in range(routing.routes[visit.crane].begin, routing.routes[visit.crane].end):
            if latest < start[visits[other].first_task] < start[visit.first_task]:
                latest, visit.own_before = start[visits[other].first_task], other
    place = index
    while place > 0 and visits[by_position[place - 1]].position > visit.position:
        by_position[place] = by_position[place - 1]
        place -= 1
    by_position[place] = index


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
def _cliques_fit(
    model: BeamModel, routing: Routing, count: int, low: int, high: int, now: float
) -> bool:
    """Tell whether every clique of visits can end by the target.

    Visits whose positions rise as their cranes fall all conflict, so they run one at a time.
    """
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
