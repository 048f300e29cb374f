import math
from itertools import count

import pytest

from kernels.common.annealing import (
    CoolingCycle,
    CoolingSchedule,
    draw_threshold,
    new_annealing,
    next_threshold,
)
from kernels.common.rng import new_rng


def temperatures(slices, cycle):
    annealing, seen = new_annealing(1), []
    schedule = CoolingSchedule(cycle.scaled(number, 1, 1.0) for number in count())

    def anneal(moves):
        for _ in range(moves):
            next_threshold(annealing)
            seen.append(annealing.temperature[0])

    for moves in slices:
        schedule.run(annealing, anneal, moves)
    return seen


@pytest.mark.parametrize("slices", [[8], [1, 0, 4, 3]])
def test_each_cycle_cools_geometrically_and_is_longer_than_the_last(slices):
    seen = temperatures(slices, CoolingCycle(moves=3, hot=4096, cold=1))
    assert seen[:7] == pytest.approx([256, 16, 1, 512, 64, 8, 1])
    assert seen[7] > 512


def test_a_cycle_may_have_no_heat():
    assert temperatures([3], CoolingCycle(moves=2, hot=0, cold=0)) == [0, 0, 0]


def test_thresholds_follow_the_metropolis_rule():
    rng = new_rng(1)
    accepted = sum(draw_threshold(2.0, rng) >= 3 for _ in range(10_000))
    assert accepted / 10_000 == pytest.approx(math.exp(-3 / 2), abs=0.015)
