"""Replays a berth plan: late vessels push later ones back, within shifts and crane capacity."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.common.arrays import Ints
from kernels.common.compile import inner, kernel
from kernels.common.lanes import LANES

Steps = NDArray[np.int32]
Cranes = NDArray[np.int16]


class Quay(NamedTuple):
    """Profiles are numbered through all vessels."""

    # Per step, and far enough past the horizon for any replay.
    capacity: Cranes
    # Profile p works with cranes[first_step[p] : first_step[p + 1]].
    first_step: Ints
    cranes: Cranes
    # Per profile: the steps from one legal start to the next.
    stride: Ints
    closes: Ints
    latest_start: Ints
    # Per vessel: after this step, not even an empty quay could take it in time.
    last_chance: Ints


class Stays(NamedTuple):
    """A plan. ``order`` lists the vessels by planned start, which is their claim to cranes."""

    order: Ints
    berth: Ints
    profile: Ints
    start: Ints


class Happened(NamedTuple):
    """One block of replays. All but ``start`` is working memory."""

    start: Steps
    berth_free: Steps
    # Per step and lane. All zero between replays.
    in_use: Cranes
    waiting: Cranes
    starting: Cranes


def new_happened(quay: Quay) -> Happened:
    return Happened(
        start=np.zeros((len(quay.latest_start), LANES), np.int32),
        berth_free=np.zeros((len(quay.closes), LANES), np.int32),
        in_use=np.zeros((len(quay.capacity), LANES), np.int16),
        waiting=np.zeros(LANES, np.int16),
        starting=np.zeros(LANES, np.int16),
    )


@inner
def stay_length(quay: Quay, profile: int) -> int:
    return quay.first_step[profile + 1] - quay.first_step[profile]


@inner
def last_timely_start(quay: Quay, stays: Stays, vessel: int) -> int:
    """To start later is to miss the window, or to stay past the berth's closing."""
    before_closing = quay.closes[stays.berth[vessel]] - stay_length(quay, stays.profile[vessel])
    return min(quay.latest_start[vessel], before_closing)


@kernel
def replay(quay: Quay, stays: Stays, arrivals: Steps, happened: Happened) -> None:
    """Fill in each vessel's start for one block of samples."""
    for berth in range(len(quay.closes)):
        free = happened.berth_free[berth]
        for lane in range(LANES):
            free[lane] = 0
    end = 0
    for vessel in stays.order:
        end = max(end, _serve(quay, stays, vessel, arrivals[vessel], happened))
    for step in range(end):
        in_use = happened.in_use[step]
        for lane in range(LANES):
            in_use[lane] = 0


@inner
def _serve(quay: Quay, stays: Stays, vessel: int, arrival: Steps, happened: Happened) -> int:
    """Try one legal start after another until every lane has one. Returns the last finish."""
    profile, step = stays.profile[vessel], stays.start[vessel]
    length = stay_length(quay, profile)
    start, free = happened.start[vessel], happened.berth_free[stays.berth[vessel]]
    waiting, starting = happened.waiting, happened.starting
    for lane in range(LANES):
        start[lane] = max(arrival[lane], free[lane])
        waiting[lane] = 1
    left = LANES
    while True:
        now, ready = np.int32(step), np.int16(0)
        for lane in range(LANES):
            starting[lane] = waiting[lane] & (start[lane] <= now)
            ready |= starting[lane]
        if ready:
            left -= _claim_cranes(quay, profile, step, happened)
            for lane in range(LANES):
                start[lane] = now if starting[lane] else start[lane]
                waiting[lane] -= starting[lane]
            if left == 0:
                break
        step += quay.stride[profile]
    for lane in range(LANES):
        free[lane] = start[lane] + length
    return step + length


@inner
def _claim_cranes(quay: Quay, profile: int, start: int, happened: Happened) -> int:
    """Keep the starting lanes that have the cranes for the whole stay, and count them."""
    first, starting = quay.first_step[profile], happened.starting
    for offset in range(stay_length(quay, profile)):
        in_use = happened.in_use[start + offset]
        most = np.int16(quay.capacity[start + offset] - quay.cranes[first + offset])
        for lane in range(LANES):
            starting[lane] &= in_use[lane] <= most
    count = np.int16(0)
    for lane in range(LANES):
        count = np.int16(count + starting[lane])
    if count:
        for offset in range(stay_length(quay, profile)):
            in_use, cranes = happened.in_use[start + offset], quay.cranes[first + offset]
            for lane in range(LANES):
                in_use[lane] += cranes * starting[lane]
    return int(count)
