"""What each part of the tactical search is worth, on generated weeks that it was not tuned on.

Each run gets 1 ms of CPU time a vessel. A gap is to the best plan that any run found.
Run: python -m tests.benchmarks.berth_ablation [SEEDS]
"""

import random
import sys
import time
from statistics import mean, stdev

from pipeline.planning.registry import ready_solver
from pipeline.planning.run import Case
from pipeline.problems.tbap.generator import generate
from pipeline.problems.tbap.solvers.searching import WeekArrays
from pipeline.problems.tbap.solvers.vns import VnsSearch
from pipeline.toolkit.solving.contract import Request
from tests.problems.tbap.weeks import small_week

SECONDS_A_VESSEL = 0.001
VARIANTS = [
    {},
    {"weight_rise": 0},
    {"heat": 0},
    {"noise": 0},
    {"descent": 0},
    {"largest_shake": 1},
    {"berth_swaps": False},
]


def generated(vessels, berths):
    return generate(seed=100, vessels=vessels, berths=berths, profiles=20)


def quiet(vessels, berths):
    """A long horizon on which few vessels meet."""
    rng, horizon = random.Random(100), 10 * vessels
    arrivals = [rng.randrange(horizon - 8) for _ in range(vessels)]
    calls = [(arrival, arrival + 2, {(2,) * rng.randint(3, 6): 500}) for arrival in arrivals]
    flows = [(*rng.sample(range(vessels), 2), rng.randint(1, 30)) for _ in range(2 * vessels)]
    return small_week(calls, berths, 2 * berths, horizon, flows)


KINDS = {
    "busy": [generated(30, 5), generated(40, 5), generated(45, 5), generated(60, 8)],
    "roomy": [generated(25, 8), generated(35, 10)],
    "quiet": [quiet(40, 5), quiet(60, 6)],
}


def objective(arrays, params, seed):
    end = time.thread_time() + SECONDS_A_VESSEL * len(arrays.week.vessels)
    search = VnsSearch(arrays, Request(seed=seed, params=params))
    while time.thread_time() < end and not search.bound.is_met:
        search.advance(250)
    return search.advance(0).objective


def gaps(week, seeds):
    """In percent, by variant and seed. A run without a plan counts as 5%."""
    arrays = WeekArrays(Case(week).ranked)
    values = [[objective(arrays, params, seed) for seed in range(seeds)] for params in VARIANTS]
    best = max(value for row in values for value in row if value)
    return [[100 * (1 - value / best) if value else 5 for value in row] for row in values]


def main(seeds=12):
    ready_solver("vns", "tbap")
    for kind, instances in KINDS.items():
        weeks = [gaps(week, seeds) for week in instances]
        for params, rows in zip(VARIANTS, zip(*weeks, strict=True), strict=True):
            by_seed = [mean(column) for column in zip(*rows, strict=True)]
            error = stdev(by_seed) / seeds**0.5
            print(f"{kind:<6} {params or 'default'!s:<24} {mean(by_seed):.3f}% ± {error:.3f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
