"""How the real-quay search scales from 100 vessels in a week to 1,000 in ten, on one core.

Run: python -m tests.benchmarks.quay_moves
"""

import resource
import sys
import time

from pipeline.planning.registry import ready_solver
from pipeline.planning.run import Case
from pipeline.problems.bap.checker import check
from pipeline.problems.bap.generator import generate
from pipeline.problems.bap.solvers.vns import new_search
from pipeline.toolkit.solving.contract import Request

ITERATIONS_A_VESSEL = 60
KINDS = {
    "cranes": {},
    "handling times": {"handling_times": True},
    "discrete berths": {"berths": 20, "handling_times": True},
}


def measure(kind, weeks):
    """Microseconds an iteration, which is a fixed number of moves."""
    week = Case(generate(vessels=100 * weeks, weeks=weeks, **KINDS[kind])).ranked
    solver, request = ready_solver("vns", "bap"), Request(time_limit=1)
    outcome = solver.solve(week, request)
    took, first, verdict = request.elapsed(), outcome.improvements[0], check(week, outcome.plan)
    search, began = new_search(week, Request()), time.thread_time()
    iterations = search.advance(ITERATIONS_A_VESSEL * len(week.vessels)).iterations
    micros = 1e6 * (time.thread_time() - began) / iterations
    print(
        f"{kind}, {len(week.vessels)} vessels: first plan after {first.seconds:.2f} s, "
        f"{1 - verdict.objective / first.objective:.1%} cheaper after {took:.2f} s, "
        f"{'valid' if verdict.valid else 'INVALID'}; {micros:.0f} µs an iteration"
    )
    return micros


def main():
    for kind in KINDS:
        small, large = measure(kind, 1), measure(kind, 10)
        print(f"growth: {large / small:.1f} times")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"peak memory: {peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB")


if __name__ == "__main__":
    main()
