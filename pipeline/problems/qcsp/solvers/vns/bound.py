"""The lower bound that a run reports, and stops at."""

import math

import numpy as np

from kernels.qcsp.bounds import chain_bound, window_bound, work_fits
from kernels.qcsp.schedule import CraneSchedule
from kernels.qcsp.vessel import VesselArrays

# Bisection ends this close, in resolutions: enough for a schedule at the bound to count as optimal.
_PRECISION = 0.25


def lower_bound(vessel: VesselArrays, schedule: CraneSchedule) -> float:
    """No schedule ends sooner. Any decoded schedule will do: it lends its order and makespan."""
    start = np.empty(len(vessel.bay))
    low = max(chain_bound(vessel, schedule.order, start), window_bound(vessel, start))
    low = max(low, _pinned_work(vessel))
    high, ready_times = float((schedule.start + vessel.duration).max()), np.sort(vessel.ready)
    whole = vessel.resolution == 1
    precision = 1 if whole else _PRECISION * vessel.resolution
    # A makespan that does not fit rules out all shorter ones too.
    while high - low >= precision:
        middle = math.floor((low + high) / 2) if whole else (low + high) / 2
        if work_fits(vessel, ready_times, float(middle)):
            high = middle
        else:
            low = middle + 1 if whole else middle
    return float(low)


def _pinned_work(vessel: VesselArrays) -> float:
    """The most that any crane has to do of tasks which no other may do."""
    pinned = vessel.first_crane == vessel.last_crane
    crane, cranes = vessel.first_crane[pinned], len(vessel.ready)
    work = np.bincount(crane, vessel.duration[pinned], cranes)
    return float((work + vessel.ready)[crane].max(initial=0.0))
