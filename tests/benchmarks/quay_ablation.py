"""What each part of the real-quay search is worth, on generated weeks that it was not tuned on.

Each run gets 10 ms a vessel, and two go at a time. A gap is to the best plan that any run found.
Run: python -m tests.benchmarks.quay_ablation [SEEDS]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from statistics import mean, stdev

from pipeline.planning.registry import ready_solver
from pipeline.planning.run import Case
from pipeline.problems.bap.generator import generate
from pipeline.toolkit.solving.contract import Request

SECONDS_A_VESSEL = 0.01
FOR_ANY_QUAY = [
    {},
    {"heat": 0},
    {"largest_ruin": 0},
    {"pushing": 0},
    {"sliding": 0},
    {"focuses": False},
    {"recombines": False},
]
# The options of the generator, and the variants that differ there.
KINDS = {
    "cranes": (
        [{"vessels": 30, "busy": 0.7}, {"vessels": 40, "busy": 0.55}, {"vessels": 60, "busy": 0.5}],
        [*FOR_ANY_QUAY, {"retiming": 0}, {"takes_cranes": False}],
    ),
    "handling times": (
        [{"vessels": count, "busy": 0.75, "handling_times": True} for count in (40, 60)],
        FOR_ANY_QUAY,
    ),
    "discrete berths": (
        [{"vessels": 100, "busy": 1.2, "berths": 10, "handling_times": True}],
        [{}, {"relaxation": False}, {"sequences": False}],
    ),
}


def cost(options, params, seed):
    week, solver = Case(generate(seed=100, **options)).ranked, ready_solver("vns", "bap")
    request = Request(seed, SECONDS_A_VESSEL * len(week.vessels), params=params)
    return solver.solve(week, request).improvements[-1].objective


def gaps(pool, options, variants, seeds):
    """In percent, by variant and seed. The variants take turns, so noise hits them alike."""
    runs = [(options, params, seed) for seed, params in product(range(seeds), variants)]
    costs = list(pool.map(cost, *zip(*runs, strict=True)))
    percents = [100 * (each / min(costs) - 1) for each in costs]
    return [percents[number :: len(variants)] for number in range(len(variants))]


def main(seeds=12):
    with ProcessPoolExecutor(2) as pool:
        for kind, (weeks, variants) in KINDS.items():
            by_week = [gaps(pool, options, variants, seeds) for options in weeks]
            for params, rows in zip(variants, zip(*by_week, strict=True), strict=True):
                by_seed = [mean(column) for column in zip(*rows, strict=True)]
                error = stdev(by_seed) / seeds**0.5
                print(f"{kind:<16} {params or 'default'!s:<26} {mean(by_seed):.2f}% ± {error:.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
