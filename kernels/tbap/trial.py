"""A change that can be taken back, and the vessels that wait for a second look."""

from typing import NamedTuple

import numpy as np

from kernels.common.arrays import Records, record
from kernels.common.compile import inner
from kernels.tbap.quay import Quay, moor, place
from kernels.tbap.week import Week

# Where a lifted vessel was.
LIFTED = record(vessel=np.int32, berth=np.int32, profile=np.int32, start=np.int32)
COUNTS = record(lifted=np.int32, waiting=np.int32, served=np.int32)


class Trial(NamedTuple):
    lifted: Records  # In the order of lifting.
    waiting: Records  # A queue of vessels.
    counts: Records  # One record.


def new_trial(most_lifted: int, most_waiting: int) -> Trial:
    waiting = np.zeros(most_waiting, record(vessel=np.int32))
    return Trial(np.zeros(most_lifted, LIFTED), waiting, np.zeros(1, COUNTS))


@inner
def begin(trial: Trial) -> None:
    counts = trial.counts[0]
    counts.lifted = counts.waiting = counts.served = 0


@inner
def is_lifted(trial: Trial, vessel: int) -> bool:
    for entry in range(trial.counts[0].lifted):  # noqa: SIM110
        if trial.lifted[entry].vessel == vessel:
            return True
    return False


@inner
def lift(week: Week, quay: Quay, trial: Trial, vessel: int) -> None:
    """Take a vessel off its berth, and note where it was first."""
    if not is_lifted(trial, vessel):
        note, stay = trial.lifted[trial.counts[0].lifted], quay.stays[vessel]
        note.vessel, note.berth = vessel, stay.berth
        note.profile, note.start = stay.profile, stay.start
        trial.counts[0].lifted += 1
    moor(week, quay, vessel, -1)


@inner
def take_back(week: Week, quay: Quay, trial: Trial) -> None:
    for was in trial.lifted[: trial.counts[0].lifted]:
        stay = quay.stays[was.vessel]
        if stay.berth != was.berth or stay.profile != was.profile or stay.start != was.start:
            moor(week, quay, was.vessel, -1)
            place(week, quay, was.vessel, was.berth, was.profile, was.start)


@inner
def wake(trial: Trial, vessel: int) -> None:
    """Queue a vessel, unless it waits already or the descent has had its share."""
    counts = trial.counts[0]
    for entry in range(counts.served, counts.waiting):
        if trial.waiting[entry].vessel == vessel:
            return
    if counts.waiting < len(trial.waiting):
        trial.waiting[counts.waiting].vessel = vessel
        counts.waiting += 1
