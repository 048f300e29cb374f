"""How the tactical search scales from 30 to 300 vessels, by CPU time on one core.

Run: python -m tests.benchmarks.berth_moves
"""

import resource
import sys
import time

from pipeline.planning.registry import ready_solver
from pipeline.planning.run import Case
from pipeline.problems.tbap.generator import generate
from pipeline.problems.tbap.solvers.searching import WeekArrays
from pipeline.problems.tbap.solvers.vns import VnsSearch
from pipeline.toolkit.solving.contract import Request

ITERATIONS = 100_000


def measure(vessels, berths):
    """Nanoseconds an evaluated move, and microseconds an iteration."""
    week = Case(generate(vessels=vessels, berths=berths, profiles=20)).ranked
    began = time.thread_time()
    search = VnsSearch(WeekArrays(week), Request())
    while search.advance(0).objective is None and search.iterations < ITERATIONS:
        search.advance(16)
    to_valid = time.thread_time() - began
    progress = search.advance(ITERATIONS)
    seconds = time.thread_time() - began
    per_move = 1e9 * seconds / progress.evaluations
    per_iteration = 1e6 * seconds / progress.iterations
    print(
        f"{vessels:>3} vessels, {berths:>2} berths: {per_move:5.1f} ns an evaluated move, "
        f"{per_iteration:4.1f} µs an iteration, first valid plan after {1e3 * to_valid:.1f} ms"
    )
    return per_move, per_iteration


def main():
    ready_solver("vns", "tbap")
    small, large = measure(30, 5), measure(300, 30)
    print(f"growth: {large[0] / small[0]:.1f} times a move, {large[1] / small[1]:.1f} an iteration")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"peak memory: {peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB")


if __name__ == "__main__":
    main()
