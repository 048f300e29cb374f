"""The arrays in which one vessel's stay is searched for."""

from typing import NamedTuple

import numpy as np

from kernels.bap.choices import CHOICES
from kernels.bap.cranes import CraneSteps, new_crane_steps
from kernels.bap.obstacles import Obstacles, new_obstacles
from kernels.bap.port import Port
from kernels.common.arrays import Records, record
from kernels.common.rng import Rng, new_rng

BEST, TRIED = 0, 1
CANDIDATE = record(
    cost=np.float64,  # With a guess at what others will pay, and without the price of its cranes.
    place=np.int64,
    position=np.int64,
    split=np.int64,  # So many obstacles are on its left.
    start=np.int64,
    departure=np.int64,
    since=np.int64,  # The window of those obstacles.
    until=np.int64,
)


class InsertionSpace(NamedTuple):
    choices: Records  # One record.
    candidates: Records  # The best so far, and the one being tried.
    near: Obstacles
    work: CraneSteps
    rng: Rng
    typical_stay: int  # In steps. It measures what is near in time.


def new_space(port: Port, work_steps: int, typical_stay: int, seed: int) -> InsertionSpace:
    choices, candidates = np.zeros(1, CHOICES), np.zeros(2, CANDIDATE)
    near, work = new_obstacles(port), new_crane_steps(work_steps)
    return InsertionSpace(choices, candidates, near, work, new_rng(seed), typical_stay)
