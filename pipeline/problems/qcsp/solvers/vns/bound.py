"""The lower bound that a run reports, and stops at."""

import math

import numpy as np

from kernels.qcsp.bounds import chain_bound, window_bound, work_fits
from kernels.qcsp.schedule import Schedule
from kernels.qcsp.vessel import Vessel


def lower_bound(vessel: Vessel, schedule: Schedule) -> float:
    """No schedule ends sooner. Any decoded schedule will do: it lends its order and makespan."""
    start = np.empty(len(vessel.bay))
    low = max(chain_bound(vessel, schedule.order, start), window_bound(vessel, start))
    low = max(low, _pinned_work(vessel))
    high, readiest = float((schedule.start + vessel.duration).max()), np.sort(vessel.ready)
    whole = vessel.grain == 1
    # A makespan that does not fit rules out all shorter ones too.
    while high - low >= (1 if whole else vessel.grain / 4):
        middle = math.floor((low + high) / 2) if whole else (low + high) / 2
        if work_fits(vessel, readiest, float(middle)):
            high = middle
        else:
            low = middle + 1 if whole else middle
    return float(low)


def _pinned_work(vessel: Vessel) -> float:
    """The most that any crane has to do of tasks which no other may do."""
    pinned = vessel.first_crane == vessel.last_crane
    crane, cranes = vessel.first_crane[pinned], len(vessel.ready)
    work = np.bincount(crane, vessel.duration[pinned], cranes)
    return float((work + vessel.ready)[crane].max(initial=0.0))
