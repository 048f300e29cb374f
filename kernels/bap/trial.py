"""One move's changes to the plan: what they cost, how to undo them, and who awaits a stay."""

from typing import NamedTuple

import numpy as np

from kernels.bap.working_plan import QuayPlan, Stays, copy_stay, new_stays, restore, set_placed
from kernels.common.arrays import Ints, Records, record
from kernels.common.compile import inner

TALLY = record(
    changed=np.int64,
    lifted=np.int64,
    # The change in cost so far, in which a lifted vessel counts with its least cost.
    delta=np.float64,
    left_out=np.int64,  # The change in the number of vessels without a stay.
    evaluations=np.int64,  # Stays that were priced, in all moves.
)
MARK = record(
    saved=np.bool_,
    settled=np.bool_,  # It got a new stay in this move, which no other vessel may now take.
    lost_cranes=np.bool_,  # It was lifted only because another vessel took its cranes.
)


class QuayTrial(NamedTuple):
    tally: Records  # One record.
    marks: Records  # By vessel.
    changed: Ints
    before: Stays  # In the order of ``changed``.
    queue: Ints  # The lifted vessels, in the order in which they get a stay again.


def new_trial(vessels: int, work_steps: int) -> QuayTrial:
    changed, queue = np.zeros((2, vessels), np.int64)
    before = new_stays(vessels, work_steps)
    return QuayTrial(np.zeros(1, TALLY), np.zeros(vessels, MARK), changed, before, queue)


@inner
def save(stays: Stays, trial: QuayTrial, vessel: int) -> None:
    """Keep a vessel's stay for ``undo``. Call this before changing it."""
    tally = trial.tally[0]
    if not trial.marks[vessel].saved:
        trial.marks[vessel].saved = True
        trial.changed[tally.changed] = vessel
        copy_stay(stays, vessel, trial.before, tally.changed)
        tally.changed += 1


@inner
def lift(vessels: Records, plan: QuayPlan, trial: QuayTrial, vessel: int) -> None:
    """Take a vessel out of the plan, if it is in, and queue it."""
    tally, stay = trial.tally[0], plan.stays.rows[vessel]
    save(plan.stays, trial, vessel)
    tally.delta += vessels[vessel].least_cost - (stay.cost if stay.placed else 0.0)
    tally.left_out -= int(not stay.placed)
    set_placed(plan, vessel, False)
    trial.queue[tally.lifted] = vessel
    tally.lifted += 1


@inner
def undo(plan: QuayPlan, trial: QuayTrial) -> None:
    for row in range(trial.tally[0].changed):
        restore(plan, trial.changed[row], trial.before, row)


@inner
def begin(trial: QuayTrial) -> None:
    """Forget the last move."""
    tally = trial.tally[0]
    for row in range(tally.changed):
        mark = trial.marks[trial.changed[row]]
        mark.saved, mark.settled, mark.lost_cranes = False, False, False
    tally.changed, tally.lifted, tally.delta, tally.left_out = 0, 0, 0.0, 0
