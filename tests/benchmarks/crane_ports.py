"""How close vns comes to its own long runs on synthetic vessels like those of real ports.

python -m tests.benchmarks.crane_ports crowded --vessels 1000 --seconds 1 10
python -m tests.benchmarks.crane_ports medium --vessels 50 --seconds 1 10
python -m tests.benchmarks.crane_ports large --vessels 4 --seconds 1 10 300
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import mean

from pipeline.problems.qcsp.solvers.vns import SOLVER, solve
from pipeline.toolkit.solving.contract import Request
from tests.problems.qcsp.vessels import port_vessel

_FIRST_SEED = 1000  # Tuning saw none from here to 1999.
_SIZES = {
    "crowded": port_vessel,
    "medium": lambda seed: port_vessel(seed, tasks=41 + seed % 15),
    "large": lambda seed: port_vessel(seed, tasks=1000, cranes=12),
}


def run(size, seconds, seed):
    SOLVER.warm_up()
    return solve(_SIZES[size](seed), Request(time_limit=seconds))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", choices=_SIZES)
    parser.add_argument("--vessels", type=int, default=100)
    parser.add_argument("--seconds", type=float, nargs="+", default=[1, 10])
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    # A longer budget continues the same search, so one run gives the results of all.
    seeds = range(_FIRST_SEED, _FIRST_SEED + options.vessels)
    with ProcessPoolExecutor(options.workers) as pool:
        runs = list(pool.map(partial(run, options.size, max(options.seconds)), seeds))
    finals = [run.improvements[-1].objective for run in runs]
    for seconds in sorted(options.seconds)[:-1]:
        found = [min(i.objective for i in run.improvements if i.seconds <= seconds) for run in runs]
        gaps = [early / final - 1 for early, final in zip(found, finals, strict=True)]
        print(
            f"{seconds:g} s: equal to the longest run on {gaps.count(0)} of {len(runs)}; "
            f"mean gap {mean(gaps):.2%}, worst {max(gaps):.2%}"
        )
    gaps = [final / run.bound - 1 for final, run in zip(finals, runs, strict=True)]
    print(
        f"{max(options.seconds):g} s: {gaps.count(0)} proved optimal; "
        f"mean gap to the bound {mean(gaps):.2%}, worst {max(gaps):.2%}"
    )


if __name__ == "__main__":
    main()
