"""Groups the tasks of some adjacent cranes into visits: stays in one bay without a break.

The leftmost of these cranes is not planned yet. It gets a guess at its tasks, so that the routes
of the others leave room for it.
"""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Floats, Ints, Records, record
from kernels.common.compile import inner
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


class Routing(NamedTuple):
    """The visits to put in order, and the state of the search that does so."""

    visits: Records
    routes: Records
    by_position: Ints  # The visits from left to right.
    visit_of: Ints  # For each task, or NONE.
    pairs: Ints  # Across bays: rows of (task, task that waits for it, whether it must come first).
    most_guessed_load: float  # For the crane that is not planned yet.
    most_extra_nodes: int  # For backtracking, after which the search gives up.
    untried: Floats  # By depth, the start of each visit that is still to try.
    undo: Records  # By depth, how to step back.


@inner
def _first_guessed(
    model: BeamModel, tasks: Records, crane_of: Ints, newest: int, most_load: float
) -> int:
    """The crane left of the newest is taken to do all unassigned tasks from this one on."""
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
def list_visits(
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
