"""Extends partial plans by one crane, in every way that is regular enough and meets the target."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.common.compile import inner, kernel
from kernels.common.rng import Rng, uniform
from kernels.qcsp.beam.fluid import Fluid, spare_time, windows_fit
from kernels.qcsp.beam.portions import END_COST, SKIP_COST, Menu, write_menu
from kernels.qcsp.beam.sweep import Sweep, arrival, capacity, lead, raise_wall, release
from kernels.qcsp.vessel import NOBODY, Ints, Records, Times, record

_UNTRIED = 2**62

# The crane's share so far, as it comes to a bay on its way from right to left, and the last
# portion tried there. ``latest`` is when the share must start; ``whole`` that it has no gap yet.
STEP = record(
    portion=int, load=float, latest=float, right=int, allowance=int, key=int, due=int, whole=bool
)
CURSOR = record(
    crane=int,
    turning=bool,
    allowance=int,
    # What one irregularity costs in spare time, and how much noise is added to that.
    price=float,
    noise=float,
    # How many rows the children of different parents may fill with the same set of tasks.
    variants=int,
    # The most shares to judge for one parent. Far from the optimum, there are very many.
    quota=int,
    parent=int,
    # The parent's open bays, the one being decided, and the least that the crane must take.
    count=int,
    index=int,
    least_load=float,
    judged=int,
    evaluations=int,
)


class Plans(NamedTuple):
    """Partial plans, one a row."""

    # The crane of each slot.
    owner: NDArray[np.int8]
    wall: Times
    # Stands for the set of tasks that have a crane.
    key: Ints
    parent: Ints
    score: NDArray[np.float64]


class Tree(NamedTuple):
    steps: Records
    # What the crane takes of each open bay.
    share: Times
    cursor: Records


@inner
def _begin(sweep: Sweep, slots: Records, menu: Menu, tree: Tree, owner: Ints, key: int) -> None:
    cursor = tree.cursor[0]
    cursor.count = cursor.index = write_menu(menu, slots, owner, cursor.crane, cursor.turning)
    cursor.judged = 0
    cursor.least_load = -sweep.cranes[cursor.crane - 1].reach - sweep.travel_time
    for index in range(cursor.count):
        cursor.least_load += menu.work[index]
    root = tree.steps[cursor.count]
    root.portion, root.load, root.latest, root.right = _UNTRIED, 0.0, np.inf, NOBODY
    root.allowance, root.key, root.due, root.whole = cursor.allowance, key, 0, True
    for slot in range(len(slots)):
        root.due += owner[slot] == NOBODY and slots[slot].first_crane == cursor.crane


@inner
def _next_share(sweep: Sweep, menu: Menu, tree: Tree, wall: Times, budget: int) -> int:
    """Walk the tree to the next share that is worth judging. Returns the steps taken.

    ``steps[index]`` describes the share over the open bays from ``index`` on.
    """
    cursor = tree.cursor[0]
    crane, index, walked = cursor.crane, cursor.index, 0
    while index <= cursor.count and walked < budget:
        walked += 1
        step = tree.steps[index]
        if index == 0 or (step.allowance < END_COST and not step.whole):
            index += 1
            continue
        bay, after = menu.bays[index - 1], tree.steps[index - 1]
        right = max(step.right, bay)
        latest = min(step.latest, sweep.target - lead(sweep, crane, bay))
        room = capacity(sweep, crane, bay, right) - step.load
        if step.load + min(room, latest - arrival(sweep, crane, bay)) < cursor.least_load:
            index += 1
            continue
        room = min(room, latest - release(sweep, wall, crane, bay))
        # The longest portion comes first, and after the shortest the bay is skipped.
        choice, skip = min(step.portion, menu.first[index]) - 1, menu.first[index - 1] - 1
        cost = 0
        while choice > skip:
            portion = menu.portions[choice]
            cost = 0 if portion.whole and step.whole else portion.cost
            enough = step.load + portion.load >= cursor.least_load
            needed = cost if enough or portion.whole else cost + END_COST
            if portion.load <= room and needed <= step.allowance:
                break
            choice -= 1
        step.portion = choice
        if choice < skip:
            index += 1
            continue
        index -= 1
        after.portion = _UNTRIED
        if choice == skip:
            tree.share[index] = 0.0
            after.load, after.latest, after.right = step.load, step.latest, step.right
            after.key, after.due = step.key, step.due
            after.allowance, after.whole = step.allowance - SKIP_COST, False
            continue
        portion = menu.portions[choice]
        tree.share[index] = portion.load
        after.load, after.latest = step.load + portion.load, latest - portion.load
        after.key, after.due = step.key + portion.key, step.due - portion.due
        after.allowance, after.whole, after.right = step.allowance - cost, portion.whole, right
        if after.load >= cursor.least_load and after.due == 0:
            cursor.index = index
            return walked
    cursor.index = index
    return -walked


@inner
def _score(sweep: Sweep, menu: Menu, tree: Tree, fluid: Fluid, wall: Times) -> float:
    """The spare time that the share leaves to the other cranes. Negative is hopeless."""
    cursor = tree.cursor[0]
    crane, begin, count = cursor.crane, cursor.index, cursor.count
    for index in range(count):
        fluid.work[index] = menu.work[index] - (tree.share[index] if index >= begin else 0.0)
    for place in range(len(wall)):
        fluid.wall[place] = wall[place]
    raise_wall(sweep, fluid.wall, crane, menu.bays, tree.share, begin, count)
    if not cursor.turning and not windows_fit(sweep, fluid, count, crane - 1):
        return -1.0
    return spare_time(sweep, fluid, count, crane - 1)


@inner
def _store(sweep: Sweep, menu: Menu, tree: Tree, parents: Plans, children: Plans, row: int) -> None:
    cursor = tree.cursor[0]
    parent, owner, wall = cursor.parent, children.owner[row], children.wall[row]
    children.key[row], children.parent[row] = tree.steps[cursor.index].key, parent
    for slot in range(len(owner)):
        owner[slot] = parents.owner[parent, slot]
    for index in range(cursor.index, cursor.count):
        if tree.share[index] > 0:
            portion = menu.portions[tree.steps[index + 1].portion]
            for slot in range(portion.begin, portion.end):
                if owner[slot] == NOBODY and not portion.hole <= slot < portion.hole_end:
                    owner[slot] = cursor.crane
    for place in range(len(wall)):
        wall[place] = parents.wall[parent, place]
    raise_wall(sweep, wall, cursor.crane, menu.bays, tree.share, cursor.index, cursor.count)


@kernel
def branch(
    sweep: Sweep,
    slots: Records,
    menu: Menu,
    tree: Tree,
    fluid: Fluid,
    parents: Plans,
    children: Plans,
    rng: Rng,
    budget: int,
) -> int:
    """Go on until all parents are extended or the budget of work is spent. Returns the work done.

    The children form a hash table by their set of tasks, in which the higher score keeps a row.
    """
    cursor, work = tree.cursor[0], 0
    while cursor.parent < len(parents.key) and work < budget:
        wall = parents.wall[cursor.parent]
        if cursor.index > cursor.count:
            _begin(
                sweep, slots, menu, tree, parents.owner[cursor.parent], parents.key[cursor.parent]
            )
            work += len(slots)
            # The crane may stay idle.
            found = cursor.least_load <= 0 and tree.steps[cursor.count].due == 0
        elif cursor.judged == cursor.quota:
            found, cursor.index, cursor.parent = False, cursor.count + 1, cursor.parent + 1
        else:
            walked = _next_share(sweep, menu, tree, wall, budget)
            work += 2 * abs(walked)
            cursor.evaluations += abs(walked)
            found = walked > 0
            cursor.parent += cursor.index > cursor.count
        if not found:
            continue
        cursor.judged += 1
        work += 10 + cursor.count + len(wall) * cursor.crane // 16
        spare, step = _score(sweep, menu, tree, fluid, wall), tree.steps[cursor.index]
        if spare >= 0:
            score = spare + cursor.price * step.allowance + cursor.noise * uniform(rng)
            row = (step.key + cursor.parent % cursor.variants) % len(children.key)
            if score > children.score[row]:
                children.score[row] = score
                _store(sweep, menu, tree, parents, children, row)
                work += len(slots) // 8
    return work
