"""What the counters predict, against a full evaluation."""

import os
import subprocess
import sys
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from kernels.tbap.berth_swap import swap_berths, swap_fee
from kernels.tbap.paper import interchange_fee
from kernels.tbap.placing import cheapest_stay
from kernels.tbap.quay import moor, place
from kernels.tbap.week import cost_of, is_open
from pipeline.problems.tbap.checker import check
from pipeline.problems.tbap.solvers.layout import Layout
from pipeline.problems.tbap.solvers.vns import VnsSearch
from pipeline.problems.tbap.solvers.vns_paper import PaperSearch
from pipeline.runs.run import Case
from pipeline.solving.contract import Request
from tests.problems.tbap.weeks import awkward_week


def clash_and_penalty(layout, quay):
    cranes, moored = Counter(), Counter()
    for vessel, row in zip(layout.instance.vessels, layout.plan(quay.stays).vessels, strict=True):
        for step, count in enumerate(vessel.profiles[row.profile].cranes, int(row.start)):
            cranes[step] += count
            moored[row.berth, step] += 1
    capacity = layout.instance.capacities()
    clashes = [(max(0, n - capacity[at]), quay.steps[at].crane_weight) for at, n in cranes.items()]
    clashes += [(n - 1, quay.steps[at].berth_weight) for (_, at), n in moored.items()]
    return sum(n for n, _ in clashes), sum(n * weight for n, weight in clashes)


@pytest.fixture
def layout():
    return Layout(Case(awkward_week()).ranked)


@pytest.mark.parametrize("kind", [VnsSearch, PaperSearch])
def test_the_running_score_equals_a_full_evaluation(kind, layout):
    search = kind(layout, Request())
    for _ in range(150):
        search.advance(7)
        score, verdict = (
            search.quay.score[0],
            check(layout.instance, layout.plan(search.quay.stays)),
        )
        assert layout.ceiling - score.cost == pytest.approx(verdict.objective, abs=1e-6)
        expected = clash_and_penalty(layout, search.quay)
        assert (score.clash, score.penalty) == pytest.approx(expected, abs=1e-6)
        assert verdict.valid == (score.clash == 0)


@pytest.mark.parametrize(("vessel", "berth"), [(0, 0), (5, 2), (11, 3), (23, 1)])
def test_the_cheapest_stay_is_the_cheapest_of_all(layout, vessel, berth):
    search = VnsSearch(layout, Request())
    search.advance(200)
    week, quay, ship = layout.week, search.quay, layout.week.vessels[vessel]
    moor(week, quay, vessel, -1)
    others, prices = quay.score[0].penalty, {}
    for number in range(ship.first_profile, ship.end_profile):
        profile = week.profiles[number]
        for start in range(profile.first_start, profile.last_start + 1, profile.stride):
            if is_open(week, vessel, berth, start, start + profile.length):
                place(week, quay, vessel, berth, number, start)
                prices[number, start] = profile.loss + clash_and_penalty(layout, quay)[1] - others
                moor(week, quay, vessel, -1)
    price, *stay = cheapest_stay(week, quay, vessel, berth, np.inf)
    assert price == pytest.approx(min(prices.values(), default=np.inf), abs=1e-6)
    assert price == pytest.approx(prices.get(tuple(stay), np.inf), abs=1e-6)


def test_the_fee_of_an_interchange_equals_the_change_in_cost(layout):
    week, quay = layout.week, layout.first_come(None)
    before = cost_of(week, quay.stays)
    for pair in map(list, combinations(range(8), 2)):
        swapped = quay.stays.copy()
        swapped["berth"][pair] = swapped["berth"][pair[::-1]]
        change = cost_of(week, swapped) - before
        assert interchange_fee(week, quay, *pair) == pytest.approx(change, abs=1e-6)


def test_the_fee_of_a_berth_swap_equals_the_change_in_cost(layout):
    week, quay, swaps = layout.week, layout.first_come(None), 0
    for pair in combinations(range(len(week.closes)), 2):
        before, fee = cost_of(week, quay.stays), swap_fee(week, quay, *pair)
        if fee < np.inf:
            swap_berths(week, quay, *pair)
            assert cost_of(week, quay.stays) - before == pytest.approx(fee, abs=1e-6)
            swaps += 1
    assert swaps


def test_uncompiled_kernels_stay_within_their_arrays():
    program = (
        "from tests.problems.tbap.weeks import awkward_week, solved\n"
        "for solver in ('greedy', 'vns', 'vns-paper'):\n"
        "    solved(awkward_week(16), solver, 40)\n"
        "assert solved(awkward_week(3), 'vns', 5_000).status == 'optimal'"
    )
    environment, root = {**os.environ, "NUMBA_DISABLE_JIT": "1"}, Path(__file__).parents[3]
    subprocess.run([sys.executable, "-c", program], env=environment, cwd=root, check=True)
