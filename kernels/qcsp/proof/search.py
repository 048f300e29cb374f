"""A depth-first search that finds a schedule within a target, or shows that none exists.

Each node narrows the tasks' cranes and times until nothing changes, and then branches. Once every
task has one crane and no two clash, their earliest starts are a schedule.

A *choice* either splits a task's range of cranes, or orders two tasks that may not overlap. The
search takes the one whose two branches have failed soonest so far. This is the failure-directed
search of Vilím, Laborie and Shaw (2015).
"""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Floats, Ints, Records, record
from kernels.common.compile import inner, kernel
from kernels.qcsp.proof.cliques import longest_clique
from kernels.qcsp.proof.loads import (
    IMPOSSIBLE,
    NARROWED,
    ROUNDING,
    UNCHANGED,
    Loads,
    narrow_cranes,
    new_loads,
)
from kernels.qcsp.proof.times import MAY_OVERLAP, Times, narrow_times, new_times, separation
from kernels.qcsp.vessel import VesselArrays

_CRANES, _TIMES, FOUND, EXHAUSTED = range(4)
# The search starts afresh with its ratings after this many nodes, and then after ever more.
_FIRST_RESTART, _RESTART_GROWTH = 100, 1.5
_CRANES_EFFORT = 3  # An estimate for a task and a crane, where a pair of tasks costs 1.

_SAVED = record(first_crane=np.int32, last_crane=np.int32, earliest=float, latest=float)
_STATE = record(
    phase=int,  # What the current node narrows next, or how the last call ended.
    level=int,  # Of the current node. The root has 1.
    # Times are slow to narrow and often needless, so they wait until loads and cliques first fail
    # to rule out a whole assignment.
    timed=bool,
    nodes=int,
    restart_at=float,
)

_SPLIT, _ORDER = 0, 1
# Ratings begin at 1, and this much higher for the shortest task and again for an order. So the
# first choices give the long tasks their cranes.
_FIRST_PENALTY = 0.3
# How far one result moves a branch's rating, and the mean of its level. More forgets sooner.
_RATING_STEP, _MEAN_STEP = 0.2, 0.01

_CHOICE = record(
    kind=int,
    task=int,
    other=int,  # The crane after which the range is split, or the task to the right.
    branch=int,  # The one last taken. 0 is the left part of the range, or the left task first.
    tried=int,  # How many of the two branches were taken.
    undecided=float,  # The work that had no crane yet, times the cranes left to rule out.
    mean_result=float,  # Of all branches ever taken at this level.
)


class Proof(NamedTuple):
    """Holds the state of the search, which a later call resumes."""

    vessel: VesselArrays  # Its ranges of cranes are those of the current node.
    loads: Loads
    cliques: Floats
    times: Times
    choices: Records  # For each level above the current node: its choice,
    saved: Records  # and its tasks before that.
    ratings: Floats
    state: Records


def new_proof(vessel: VesselArrays, order: Ints, timed: bool = False) -> Proof:
    """Set up a search. ``order`` is any order of the tasks that respects precedence."""
    tasks, cranes = len(vessel.bay), len(vessel.ready)
    levels = 2 + tasks * (cranes - 1) + tasks * (tasks - 1) // 2  # No path repeats a choice.
    own = vessel._replace(
        first_crane=vessel.first_crane.copy(), last_crane=vessel.last_crane.copy()
    )
    choices, state = np.zeros(levels, _CHOICE), np.zeros(1, _STATE)
    choices["mean_result"], state[0] = 1, (_CRANES, 1, timed, 0, _FIRST_RESTART)
    narrowing = new_loads(vessel), np.zeros(cranes), new_times(vessel, order)
    saved = np.empty((levels, tasks), _SAVED)
    return Proof(own, *narrowing, choices, saved, _new_ratings(vessel), state)


def _new_ratings(vessel: VesselArrays) -> Floats:
    """Return the first ratings, by kind, task, other and branch. A lower one fails sooner."""
    tasks = len(vessel.bay)
    penalty = _FIRST_PENALTY * (1 - vessel.duration / (vessel.duration.max() or 1))
    ratings = np.ones((2, tasks, max(tasks, len(vessel.ready)), 2))
    ratings[_SPLIT] += penalty[:, None, None]
    ratings[_ORDER, :, :tasks] += _FIRST_PENALTY + np.maximum.outer(penalty, penalty)[:, :, None]
    return ratings


@kernel
def next_schedule(proof: Proof, target: float, budget: int) -> int:
    """Go on until a schedule is found, none is left, or the budget is spent. Returns the effort.

    The target may fall from one call to the next, but never rise.
    """
    state, effort = proof.state[0], 0
    tasks, cranes = len(proof.vessel.bay), len(proof.vessel.ready)
    if state.phase == FOUND:  # The same node may hold a shorter one.
        state.phase = _CRANES
    while effort < budget and state.phase < FOUND:
        effort += tasks * (tasks if state.phase == _TIMES else _CRANES_EFFORT * cranes)
        result = _narrow(proof, target)
        if result == UNCHANGED:
            _branch(proof)
        elif result == IMPOSSIBLE:
            _backtrack(proof)
    return effort


@inner
def _narrow(proof: Proof, target: float) -> int:
    """Do one round of narrowing. ``UNCHANGED`` means that the node is ready to branch."""
    vessel, loads, state = proof.vessel, proof.loads, proof.state[0]
    if state.phase == _TIMES:
        return narrow_times(vessel, loads, proof.times, target, state.level)
    result = narrow_cranes(vessel, loads, target)
    if result != UNCHANGED:
        return result
    finish = loads.earliest_ready + longest_clique(vessel, proof.cliques)
    if finish > target + ROUNDING * vessel.resolution:
        return IMPOSSIBLE
    state.phase = _TIMES
    return NARROWED if state.timed else UNCHANGED


@inner
def _branch(proof: Proof) -> None:
    state = proof.state[0]
    choice, parent = proof.choices[state.level], proof.choices[state.level - 1]
    if _choose(proof.vessel, proof.times, proof.ratings, choice, state.timed):
        if parent.tried:
            _rate(proof.ratings, parent, 1 + choice.undecided / parent.undecided)
        _save(proof, state.level)
        _descend(proof)
    elif state.timed:
        state.phase = FOUND
    else:
        state.timed = True


@inner
def _backtrack(proof: Proof) -> None:
    """Leave a node that has failed for the nearest open branch, or restart."""
    state, choices = proof.state[0], proof.choices
    state.level -= 1
    if state.level:
        _rate(proof.ratings, choices[state.level], 0.0)
    while choices[state.level].tried == 2:
        state.level -= 1
    if state.level == 0:
        state.phase = EXHAUSTED
    elif state.nodes < state.restart_at:
        _restore(proof, state.level)
        _descend(proof)
    else:
        state.phase, state.level = _CRANES, 1
        state.restart_at = _FIRST_RESTART + _RESTART_GROWTH * state.nodes
        while choices[state.level].tried == 2:  # Its first branch has failed for good.
            state.level += 1
        _restore(proof, state.level)


@inner
def _descend(proof: Proof) -> None:
    state = proof.state[0]
    _take_next_branch(proof.vessel, proof.times, proof.choices[state.level], state.level + 1)
    state.phase, state.level, state.nodes = _CRANES, state.level + 1, state.nodes + 1


@inner
def _choose(
    vessel: VesselArrays, times: Times, ratings: Floats, choice: Records, with_orders: bool
) -> bool:
    """Fill in the best choice. False if each task has one crane, and no two clash."""
    best, choice.undecided, choice.tried = np.inf, vessel.resolution, 0
    for task in range(len(vessel.bay)):
        for crane in range(vessel.first_crane[task], vessel.last_crane[task]):
            choice.undecided += vessel.duration[task]
            rating = ratings[_SPLIT, task, crane, 0] + ratings[_SPLIT, task, crane, 1]
            if rating < best:
                best, choice.kind, choice.task, choice.other = rating, _SPLIT, task, crane
        for right in range(task + 1, len(vessel.bay) if with_orders else 0):
            rating = ratings[_ORDER, task, right, 0] + ratings[_ORDER, task, right, 1]
            if rating < best and _clash(vessel, times, task, right):
                best, choice.kind, choice.task, choice.other = rating, _ORDER, task, right
    # The branch that is likelier to fail goes first, so the other counts as the last taken.
    branches = ratings[choice.kind, choice.task, choice.other]
    choice.branch = branches[0] < branches[1]
    return best < np.inf


@inner
def _clash(vessel: VesselArrays, times: Times, left: int, right: int) -> bool:
    """Tell whether two tasks cannot both start at their earliest."""
    gap, start = separation(vessel, times, left, right), times.earliest
    if gap == MAY_OVERLAP or start[left] + vessel.duration[left] + gap <= start[right]:
        return False
    return start[right] + vessel.duration[right] + gap > start[left]


@inner
def _take_next_branch(vessel: VesselArrays, times: Times, choice: Records, level: int) -> None:
    choice.branch, choice.tried = 1 - choice.branch, choice.tried + 1
    if choice.kind == _SPLIT and choice.branch == 0:
        vessel.last_crane[choice.task] = choice.other
    elif choice.kind == _SPLIT:
        vessel.first_crane[choice.task] = choice.other + 1
    elif choice.branch == 0:
        times.precedes[choice.task, choice.other] = level
    else:
        times.precedes[choice.other, choice.task] = level


@inner
def _rate(ratings: Floats, choice: Records, result: float) -> None:
    """Record what the last branch led to: 0 for a failure, or else 1 plus the share undecided.

    Any branch fails more often deep in the tree, so the result counts against its level's mean.
    """
    choice.mean_result += _MEAN_STEP * (result - choice.mean_result)
    branches = ratings[choice.kind, choice.task, choice.other]
    relative = result / choice.mean_result if result else 0.0
    branches[choice.branch] += _RATING_STEP * (relative - branches[choice.branch])


@inner
def _save(proof: Proof, level: int) -> None:
    vessel, times = proof.vessel, proof.times
    for task in range(len(vessel.bay)):
        saved = proof.saved[level, task]
        saved.first_crane, saved.last_crane = vessel.first_crane[task], vessel.last_crane[task]
        saved.earliest, saved.latest = times.earliest[task], times.latest[task]


@inner
def _restore(proof: Proof, level: int) -> None:
    vessel, times = proof.vessel, proof.times
    for task in range(len(vessel.bay)):
        saved, precedes = proof.saved[level, task], times.precedes[task]
        vessel.first_crane[task], vessel.last_crane[task] = saved.first_crane, saved.last_crane
        times.earliest[task], times.latest[task] = saved.earliest, saved.latest
        for other in range(len(precedes) if proof.state[0].timed else 0):
            precedes[other] = 0 if precedes[other] > level else precedes[other]
    for crane in range(len(vessel.ready)):
        proof.loads.reach[0, crane], proof.loads.reach[1, crane] = 0, 0
