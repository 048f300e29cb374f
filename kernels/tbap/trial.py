"""A change that can be undone, and the queue of vessels that the descent has yet to examine."""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Ints32, Records, record
from kernels.common.compile import inner
from kernels.tbap.week import STAY, Week
from kernels.tbap.working_plan import WorkingPlan, count_stay, restore

COUNTS = record(removed=np.int32, queued=np.int32, examined=np.int32)


class Trial(NamedTuple):
    removed: Ints32  # Vessels, in the order of their first removal.
    old_stays: Records  # Where each of those was.
    queue: Ints32  # Its length limits the descent.
    counts: Records  # One record: how far these arrays are in use.


def new_trial(most_removed: int, most_queued: int) -> Trial:
    removed, queue = np.zeros(most_removed, np.int32), np.zeros(most_queued, np.int32)
    return Trial(removed, np.zeros(most_removed, STAY), queue, np.zeros(1, COUNTS))


@inner
def begin(trial: Trial) -> None:
    """Forget the last trial, whose change then stands."""
    counts = trial.counts[0]
    counts.removed = counts.queued = counts.examined = 0


@inner
def was_removed(trial: Trial, vessel: int) -> bool:
    for entry in range(trial.counts[0].removed):  # noqa: SIM110
        if trial.removed[entry] == vessel:
            return True
    return False


@inner
def remove(week: Week, plan: WorkingPlan, trial: Trial, vessel: int) -> None:
    """Take a vessel out of the plan, and note where it was when the trial began."""
    if not was_removed(trial, vessel):
        entry = trial.counts[0].removed
        trial.removed[entry], trial.old_stays[entry] = vessel, plan.stays[vessel]
        trial.counts[0].removed += 1
    count_stay(week, plan, vessel, -1)


@inner
def undo(week: Week, plan: WorkingPlan, trial: Trial) -> None:
    """Put every vessel back where it was when the trial began."""
    for entry in range(trial.counts[0].removed):
        restore(week, plan, trial.removed[entry], trial.old_stays[entry])


@inner
def enqueue(trial: Trial, vessel: int) -> None:
    """Queue a vessel, unless it is waiting already or the queue is used up."""
    counts = trial.counts[0]
    for entry in range(counts.examined, counts.queued):
        if trial.queue[entry] == vessel:
            return
    if counts.queued < len(trial.queue):
        trial.queue[counts.queued] = vessel
        counts.queued += 1
