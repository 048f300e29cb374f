"""Racing: a trial plan is replayed block by block, and rejected once it is clearly too costly."""

import math
from typing import NamedTuple

import numpy as np

from kernels.common.annealing import Annealing, new_annealing
from kernels.common.arrays import Floats, Ints, copy
from kernels.common.compile import inner


class Race(NamedTuple):
    """``current[b]`` and ``trial[b]`` are the two plans' costs on blocks 0 … b of the samples."""

    current: Floats
    trial: Floats
    # How far behind a trial may lie after each block and still be worth the next. The last is 0.
    rejection_margin: Floats
    best: Floats  # An array of one: the least cost so far, on all blocks.
    replayed_blocks: Ints  # An array of one.
    annealing: Annealing


def new_race(blocks: int, noise: float, seed: int) -> Race:
    """Set up a race. ``noise`` is how much one block may misjudge the gap between similar plans."""
    return Race(
        current=np.zeros(blocks),
        trial=np.zeros(blocks),
        rejection_margin=noise * np.sqrt(1 / np.arange(1, blocks + 1) - 1 / blocks),
        best=np.full(1, math.inf),
        replayed_blocks=np.zeros(1, np.int64),
        annealing=new_annealing(seed),
    )


@inner
def survives(race: Race, block: int, cost: float, threshold: float) -> bool:
    """Note the trial's cost up to this block. False if that rejects it."""
    race.trial[block] = cost
    race.replayed_blocks[0] += 1
    return cost <= race.current[block] + threshold + race.rejection_margin[block]


@inner
def accept(race: Race) -> bool:
    """Make the trial's costs the current ones. True if they are the best so far."""
    copy(race.trial, race.current)
    improved = race.current[-1] < race.best[0]
    if improved:
        race.best[0] = race.current[-1]
    return improved
