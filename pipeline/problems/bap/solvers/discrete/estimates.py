"""What a first plan suggests to the relaxation: how long vessels may wait, and their prices."""

import numpy as np

from kernels.bap.discrete.week import FORBIDDEN
from kernels.common.arrays import Floats, Ints, Records
from pipeline.problems.bap.solvers.discrete.arrays import DiscreteArrays

# Of candidates. The first limits memory, and the second the longest step.
_MOST_STAYS, _MOST_STAYS_A_BERTH = 3_000_000, 300_000
_WAIT_MARGIN = 1.3  # Over the plan's longest wait. More costs time, and less may weaken the bound.
_STARTS_TRIED = 32  # For a first price.
_RENT_SHARE = 0.9  # A first plan overstates delays. Prices that are too high fall only slowly.


def last_starts(arrays: DiscreteArrays, stays: Records) -> Ints | None:
    """The last start worth listing for each vessel, or None if no relaxation can be built."""
    week = arrays.week
    durations, arrivals = week.options["duration"], week.vessels["arrival"].astype(np.int64)
    if week.changeover == 0 and np.any(durations == 0):
        return None  # A path could serve such vessels endlessly, in no time.
    longest = int((stays["departure"] - stays["start"]).max()) + week.changeover
    wait = int(_WAIT_MARGIN * (stays["start"] - arrivals).max()) + longest
    last = np.minimum(arrivals + wait, stays["start"].max() + longest)
    counts = arrays.starts_until(last).sum(axis=0)
    return last if counts.sum() <= _MOST_STAYS and counts.max() <= _MOST_STAYS_A_BERTH else None


def first_prices(arrays: DiscreteArrays, stays: Records) -> Floats:
    """A vessel's least cost, if it also paid for delaying the plan's vessels that start later."""
    week, starts = arrays.week, stays["start"]
    calls, options = week.vessels, week.options
    berths, waits = options.shape[1], starts - calls["arrival"]
    delay = calls["waiting"] + calls["late"] * (stays["departure"] > calls["due"])
    queued = np.minimum(1, waits / max(1, np.mean(stays["departure"] - starts)))
    # By step, what the vessels yet to start would save if one berth were a step further on.
    saving = np.bincount(starts, delay * queued)[::-1].cumsum()[::-1] * (_RENT_SHARE / berths)
    rent = np.concatenate(([0], saving.cumsum()))
    prices = np.full(len(calls), np.inf)
    steps = np.where(options["duration"] == FORBIDDEN, 0, options["duration"] + week.changeover)
    tries = max(2, min(_STARTS_TRIED, 100_000 // options.size))
    for wait in np.unique(np.linspace(0, waits.max(), tries).astype(np.int64)):
        ready = calls["arrival"] + wait
        start = np.maximum(ready[:, None], options["first_start"])
        paid = rent.take(start + steps, mode="clip") - rent.take(start, mode="clip")
        prices = np.minimum(prices, (arrays.least_costs_from(ready) + paid).min(axis=1))
    return prices
