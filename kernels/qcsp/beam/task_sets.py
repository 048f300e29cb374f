"""The sets of tasks that one crane might take of each open bay: one with unassigned tasks."""

from typing import NamedTuple

from kernels.common.arrays import Floats, Ints, Records, record
from kernels.common.compile import inner
from kernels.qcsp.vessel import NONE

# As in limited discrepancy search, a crane normally takes a run of whole bays, and each departure
# from that counts against a limit. The dearer a kind, the larger a beam must be to try it.
SKIP_COST = 1  # Leaving out a bay.
PART_COST = 2  # The first or last tasks of a bay, or a whole bay apart from the run.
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


class CandidateTaskSets(NamedTuple):
    """The open bays from left to right. Bay ``i`` offers ``sets[first[i]:first[i + 1]]``."""

    bays: Ints
    work: Floats  # What each has left.
    first: Ints
    sets: Records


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
        added.cost = _MIDDLE_COST if middle else PART_COST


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
def list_task_sets(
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
