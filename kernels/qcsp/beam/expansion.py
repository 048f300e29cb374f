"""One level of the beam: extend each partial plan (a parent) by the tasks of one more crane.

An *open bay* has unassigned tasks, and offers the crane some candidate sets of them. A depth-first
search lists a parent's children. It goes through the open bays from right to left, and in each
takes one task set or none, within the target and the discrepancy limit.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.common.arrays import Floats, Ints, Records, copy, record
from kernels.common.compile import inner, kernel
from kernels.common.rng import Rng, uniform
from kernels.qcsp.beam.model import BeamModel, add_crane, capacity, net_arrival, net_start, offset
from kernels.qcsp.beam.relaxation import RemainingWork, relaxed_slack, windows_fit
from kernels.qcsp.vessel import NONE

# As in limited discrepancy search, a crane normally takes a run of whole bays, and each departure
# from that counts against a limit. The dearer a kind, the larger a beam must be to try it.
_SKIP_COST = 1  # Leaving out a bay.
_PART_COST = 2  # The first or last tasks of a bay, or a whole bay apart from the run.
_MIDDLE_COST = 3
_BOTH_ENDS_COST = 4
# The middles of a bay grow with the square of its tasks, so longer bays do not offer them.
MOST_TASKS_FOR_MIDDLES = 12

TASK_SET = record(
    begin=int,  # It holds the unassigned tasks among begin … end − 1,
    end=int,
    gap_begin=int,  # less those among gap_begin … gap_end − 1.
    gap_end=int,
    load=float,
    hash=int,
    mandatory=int,  # How many of its tasks no crane further left may do.
    cost=int,  # In discrepancies.
    whole=bool,  # It is all that the bay has left.
)

_UNTRIED = 2**62
# Estimates of effort: a step of the search, a score, and the entries scored or stored for a unit.
_STEP_EFFORT, _SCORE_EFFORT, _SCORED_PER_UNIT, _STORED_PER_UNIT = 2, 10, 16, 8

# ``steps[i]`` sums up what the crane takes of the open bays from ``i`` on.
STEP = record(
    choice=int,  # The task set last tried in the next bay to the left.
    load=float,
    latest=float,  # When the crane must start on this load.
    right=int,  # Its rightmost bay.
    discrepancies=int,  # How many it has left.
    hash=int,  # Of all assigned tasks, also those of the parent.
    mandatory=int,  # How many tasks it has yet to take because no later crane may.
    in_run=bool,  # It took the last bay whole, so that another whole bay is no discrepancy.
)
LEVEL = record(
    crane=int,
    turning=bool,
    discrepancy_limit=int,
    penalty=float,  # What a discrepancy takes off a child's score,
    noise=float,  # and the most that chance adds to it.
    rows_per_hash=int,  # How many children of different parents may have the same tasks left.
    most_children=int,  # For one parent. Far from the optimum, there are very many.
    parent=int,  # From here on: where the search stands, so that a later call can resume it.
    bay_count=int,
    index=int,  # The current step. Beyond ``bay_count``, the parent is yet to begin.
    least_load=float,  # With less, the other cranes could not do the rest.
    children=int,
    evaluations=int,
)


class PartialPlans(NamedTuple):
    """Holds the nodes of one level, one a row."""

    crane_of: NDArray[np.int8]  # For each task, or NONE.
    release_times: Floats
    hash: Ints  # Of the assigned tasks.
    parent: Ints
    score: Floats


class CandidateTaskSets(NamedTuple):
    """Lists the open bays from the left. Bay ``i`` offers ``sets[first[i]:first[i + 1]]``."""

    bays: Ints
    work: Floats  # What each has left.
    first: Ints
    sets: Records


class Expansion(NamedTuple):
    """Holds the state of the depth-first search."""

    candidates: CandidateTaskSets
    steps: Records
    load: Floats  # What the crane takes of each open bay.
    level: Records


@kernel
def expand(
    model: BeamModel,
    tasks: Records,
    search: Expansion,
    rest: RemainingWork,
    parents: PartialPlans,
    children: PartialPlans,
    rng: Rng,
    budget: int,
) -> int:
    """Go on until all parents are expanded or the budget is spent. Returns the effort used.

    The children form a hash table by their assigned tasks, in which the higher score keeps a row.
    """
    level, effort = search.level[0], 0
    while level.parent < len(parents.hash) and effort < budget:
        release_times = parents.release_times[level.parent]
        if level.index > level.bay_count:
            _begin(model, tasks, search, parents)
            effort += len(tasks)
            # The first child leaves the crane idle, if the others can do without it.
            found = level.least_load <= 0 and search.steps[level.bay_count].mandatory == 0
        elif level.children == level.most_children:
            found, level.index, level.parent = False, level.bay_count + 1, level.parent + 1
        else:
            steps = _next_child(model, search, release_times, budget)
            effort += _STEP_EFFORT * abs(steps)
            level.evaluations += abs(steps)
            found = steps > 0
            level.parent += level.index > level.bay_count
        if not found:
            continue
        level.children += 1
        scored = len(release_times) * level.crane
        effort += _SCORE_EFFORT + level.bay_count + scored // _SCORED_PER_UNIT
        slack, step = _slack(model, search, rest, release_times), search.steps[level.index]
        if slack >= 0:
            score = slack + level.penalty * step.discrepancies + level.noise * uniform(rng)
            row = (step.hash + level.parent % level.rows_per_hash) % len(children.hash)
            if score > children.score[row]:
                children.score[row] = score
                _store(model, search, parents, children, row)
                effort += len(tasks) // _STORED_PER_UNIT
    return effort


@inner
def _begin(model: BeamModel, tasks: Records, search: Expansion, parents: PartialPlans) -> None:
    """Set up the search for the children of the current parent."""
    level, candidates = search.level[0], search.candidates
    crane_of, level.children = parents.crane_of[level.parent], 0
    level.bay_count = _list_task_sets(candidates, tasks, crane_of, level.crane, level.turning)
    level.least_load = -model.cranes[level.crane - 1].total_capacity - model.travel_time
    for index in range(level.bay_count):
        level.least_load += candidates.work[index]
    level.index, root = level.bay_count, search.steps[level.bay_count]
    root.choice, root.load, root.latest, root.right = _UNTRIED, 0.0, np.inf, NONE
    root.discrepancies, root.hash = level.discrepancy_limit, parents.hash[level.parent]
    root.mandatory, root.in_run = 0, True
    for task in range(len(tasks)):
        root.mandatory += crane_of[task] == NONE and tasks[task].first_crane == level.crane


@inner
def _list_task_sets(
    candidates: CandidateTaskSets, tasks: Records, crane_of: Ints, crane: int, turning: bool
) -> int:
    """Fill in the candidates for a crane, and return the number of open bays.

    Moving one way, it gets to a bay before all cranes that are still to plan, so it must take the
    bay's first tasks. If cranes may turn back, its set can start anywhere.
    """
    count, end = 0, 0
    while end < len(tasks):
        bay = tasks[end].bay
        open_begin, open_end, work = len(tasks), 0, 0.0
        while end < len(tasks) and tasks[end].bay == bay:
            if crane_of[end] == NONE:
                open_begin, open_end = min(open_begin, end), end + 1
                work += tasks[end].duration
            end += 1
        if open_end == 0:
            continue
        candidates.bays[count], candidates.work[count] = bay, work
        candidates.first[count + 1] = candidates.first[count]
        for begin in range(open_begin, open_end if turning else open_begin + 1):
            if crane_of[begin] == NONE:
                mid_bay = begin > open_begin
                _add_sets_from(candidates, count, tasks, crane_of, crane, begin, open_end, mid_bay)
        _add_both_ends(candidates, count)
        count += 1
    return count


@inner
def _add_sets_from(
    candidates: CandidateTaskSets,
    index: int,
    tasks: Records,
    crane_of: Ints,
    crane: int,
    begin: int,
    end: int,
    mid_bay: bool,
) -> None:
    """Add each set of consecutive tasks that starts at ``begin``. The bay stops at ``end``."""
    load, set_hash, mandatory = 0.0, 0, 0
    for task in range(begin, end):
        if crane_of[task] != NONE:
            continue
        if tasks[task].last_crane < crane:
            break
        load += tasks[task].duration
        set_hash += tasks[task].hash
        mandatory += tasks[task].first_crane == crane
        middle = mid_bay and task < end - 1
        if middle and end - begin > MOST_TASKS_FOR_MIDDLES:
            continue
        added = candidates.sets[candidates.first[index + 1]]
        candidates.first[index + 1] += 1
        added.begin, added.end, added.gap_begin, added.gap_end = begin, task + 1, 0, 0
        added.load, added.hash, added.mandatory = load, set_hash, mandatory
        added.whole = task == end - 1 and not mid_bay
        added.cost = _MIDDLE_COST if middle else _PART_COST


@inner
def _add_both_ends(candidates: CandidateTaskSets, index: int) -> None:
    """Add what each middle of a bay leaves of the whole."""
    whole = NONE
    for choice in range(candidates.first[index], candidates.first[index + 1]):
        middle = candidates.sets[choice]
        whole = choice if middle.whole else whole
        if middle.cost == _MIDDLE_COST and whole != NONE:
            added, bay = candidates.sets[candidates.first[index + 1]], candidates.sets[whole]
            candidates.first[index + 1] += 1
            added.begin, added.end = bay.begin, bay.end
            added.gap_begin, added.gap_end = middle.begin, middle.end
            added.load, added.hash = bay.load - middle.load, bay.hash - middle.hash
            added.mandatory = bay.mandatory - middle.mandatory
            added.cost, added.whole = _BOTH_ENDS_COST, False


@inner
def _next_child(model: BeamModel, search: Expansion, release_times: Floats, budget: int) -> int:
    """Go on to the next child worth scoring. Returns the steps taken, negated if none came."""
    level, candidates = search.level[0], search.candidates
    crane, index, taken = level.crane, level.index, 0
    while index <= level.bay_count and taken < budget:
        taken += 1
        step = search.steps[index]
        if index == 0 or (step.discrepancies < _PART_COST and not step.in_run):
            index += 1
            continue
        bay, after = candidates.bays[index - 1], search.steps[index - 1]
        right = max(step.right, bay)
        latest = min(step.latest, model.target - offset(model, crane, bay))
        room = capacity(model, crane, bay, right) - step.load
        if step.load + min(room, latest - net_arrival(model, crane, bay)) < level.least_load:
            index += 1
            continue
        room = min(room, latest - net_start(model, release_times, crane, bay))
        # The bay's task sets are tried from last to first, and then the bay is skipped.
        choice, cost = min(step.choice, candidates.first[index]) - 1, 0
        skip = candidates.first[index - 1] - 1
        while choice > skip:
            task_set = candidates.sets[choice]
            cost = 0 if task_set.whole and step.in_run else task_set.cost
            enough = step.load + task_set.load >= level.least_load
            needed = cost if enough or task_set.whole else cost + _PART_COST
            if task_set.load <= room and needed <= step.discrepancies:
                break
            choice -= 1
        step.choice = choice
        if choice < skip:
            index += 1
            continue
        index -= 1
        after.choice = _UNTRIED
        if choice == skip:
            search.load[index] = 0.0
            after.load, after.latest, after.right = step.load, step.latest, step.right
            after.hash, after.mandatory = step.hash, step.mandatory
            after.discrepancies, after.in_run = step.discrepancies - _SKIP_COST, False
            _leave_rest(model, search, index)
            continue
        task_set = candidates.sets[choice]
        search.load[index], after.right = task_set.load, right
        after.load, after.latest = step.load + task_set.load, latest - task_set.load
        after.hash, after.mandatory = step.hash + task_set.hash, step.mandatory - task_set.mandatory
        after.discrepancies, after.in_run = step.discrepancies - cost, task_set.whole
        if not task_set.whole:
            _leave_rest(model, search, index)
        if after.latest < net_start(model, release_times, crane, bay):
            index += 1
        elif after.load >= level.least_load and after.mandatory == 0:
            level.index = index
            return taken
    level.index = index
    return -taken


@inner
def _leave_rest(model: BeamModel, search: Expansion, index: int) -> None:
    """Work left in a bay waits until the crane has passed, so the crane must get there sooner."""
    level, bays, step = search.level[0], search.candidates.bays, search.steps[index]
    latest = model.target - offset(model, level.crane - 1, bays[index])
    for other in range(index, level.bay_count):
        if bays[other] >= bays[index] + model.spacing:
            break
        latest -= search.candidates.work[other]
    step.latest = min(step.latest, latest)


@inner
def _slack(model: BeamModel, search: Expansion, rest: RemainingWork, releases: Floats) -> float:
    """Return the time that the current child leaves the others to spare. Negative is hopeless."""
    level, work = search.level[0], search.candidates.work
    crane, begin, count = level.crane, level.index, level.bay_count
    for index in range(count):
        rest.work[index] = work[index] - (search.load[index] if index >= begin else 0.0)
    copy(releases, rest.release_times)
    add_crane(model, rest.release_times, crane, rest.bays, search.load, begin, count)
    if not level.turning and not windows_fit(model, rest, count, crane - 1):
        return -1.0
    return relaxed_slack(model, rest, count, crane - 1)


@inner
def _store(
    model: BeamModel, search: Expansion, parents: PartialPlans, children: PartialPlans, row: int
) -> None:
    """Write the current child into a row."""
    level, bays = search.level[0], search.candidates.bays
    crane_of, release_times = children.crane_of[row], children.release_times[row]
    children.hash[row], children.parent[row] = search.steps[level.index].hash, level.parent
    copy(parents.crane_of[level.parent], crane_of)
    for index in range(level.index, level.bay_count):
        if search.load[index] > 0:
            task_set = search.candidates.sets[search.steps[index + 1].choice]
            for task in range(task_set.begin, task_set.end):
                if crane_of[task] == NONE and not task_set.gap_begin <= task < task_set.gap_end:
                    crane_of[task] = level.crane
    copy(parents.release_times[level.parent], release_times)
    add_crane(model, release_times, level.crane, bays, search.load, level.index, level.bay_count)
