"""Time for one evaluated crane move, and peak memory, as vessels grow.

python -m tests.benchmarks.crane_moves
"""

import resource
import time

from pipeline.catalogue.generators import generate
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings

SIZES = [(100, 24, 8), (1_000, 240, 12)]
SEEDS = range(1, 4)
PARTS = {"whole search": {}, "moves of tasks": {"sweeps": 0, "turns": 0, "proof": 0}}


def microseconds_a_move(tasks, bays, cranes, params):
    seconds = evaluations = 0
    for seed in SEEDS:
        options = {"seed": seed, "tasks": tasks, "bays": bays, "cranes": cranes}
        case = Case(generate("qcsp", options))
        # What a run of no iterations costs is set-up and checking, not search.
        for iterations, sign in ((0, 0), (0, -1), (1_500, 1)):
            began = time.thread_time()
            result = run(case, Settings("vns", params, iterations=iterations))
            seconds += sign * (time.thread_time() - began)
        evaluations += result.evaluations
    return 1e6 * seconds / evaluations


def main():
    for part, params in PARTS.items():
        small, large = (microseconds_a_move(*size, params) for size in SIZES)
        print(
            f"{part}: {small:.2f} µs a move at 100 tasks, {large:.2f} µs at 1,000 "
            f"({large / small:.1f} times)"
        )
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
