"""What the two robust searches share: cooling, and a race of a trial plan through the samples."""

import math
from typing import NamedTuple

import numpy as np

from kernels.common.inner import inner
from kernels.common.lanes import Indices, Numbers
from kernels.common.rng import Rng, new_rng, uniform


class Race(NamedTuple):
    """``current[b]`` and ``trial[b]`` are costs as judged on blocks 0 … b of the samples."""

    current: Numbers
    trial: Numbers
    # How far behind a trial may lie after each block and still be worth the next. The last is 0.
    doubt: Numbers
    # Arrays of one, since kernels change them.
    best: Numbers
    temperature: Numbers
    cooling: Numbers
    replayed_blocks: Indices
    rng: Rng


def new_race(blocks: int, noise: float, seed: int) -> Race:
    """``noise`` is how much one block may misjudge the difference between two similar plans."""
    doubt = noise * np.sqrt(1 / np.arange(1, blocks + 1) - 1 / blocks)
    return Race(
        current=np.zeros(blocks),
        trial=np.zeros(blocks),
        doubt=doubt,
        best=np.full(1, math.inf),
        temperature=np.zeros(1),
        cooling=np.ones(1),
        replayed_blocks=np.zeros(1, np.int64),
        rng=new_rng(seed),
    )


@inner
def next_allowance(race: Race) -> float:
    """By how much the next trial may be worse. Drawn first, it lets a poor trial lose early."""
    race.temperature[0] *= race.cooling[0]
    return -race.temperature[0] * math.log(1 - uniform(race.rng))


@inner
def keeps_up(race: Race, block: int, cost: float, allowance: float) -> bool:
    race.trial[block] = cost
    race.replayed_blocks[0] += 1
    return cost <= race.current[block] + allowance + race.doubt[block]


@inner
def accept(race: Race) -> bool:
    """Make the trial's costs the current ones. True if they are the best so far."""
    copy(race.trial, race.current)
    improved = race.current[-1] < race.best[0]
    if improved:
        race.best[0] = race.current[-1]
    return improved


@inner
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@inner
def sort_nearly_sorted(order: Indices, key: Indices) -> None:
    for end in range(1, len(order)):
        place, item = end, order[end]
        while place > 0 and key[order[place - 1]] > key[item]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = item
