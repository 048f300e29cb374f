"""How much sooner ``vns`` reaches what ``vns-paper`` has after 10 s, by CPU time, set-up included.

Run: python -m tests.benchmarks.berth_race
"""

import math
import time
from statistics import median

from pipeline.catalogue.find import find_instances
from pipeline.solvers.contract import Request
from pipeline.solvers.registry import ready_solver
from pipeline.solvers.run import Case
from pipeline.solvers.tbap.layout import Layout
from pipeline.solvers.tbap.vns import VnsSearch
from pipeline.solvers.tbap.vns_paper import PaperSearch

SECONDS = 10


def race(kind, week, target):
    """The seconds until the target is reached or time is up, and the objective by then."""
    began = time.thread_time()
    search = kind(Layout(week), Request())
    while True:
        objective, seconds = search.advance(100).objective or -math.inf, time.thread_time() - began
        if objective >= target or seconds >= SECONDS:
            return seconds, objective


def main():
    for solver in ("vns", "vns-paper"):
        ready_solver(solver, "tbap")
    ratios = []
    for week in find_instances(["synthetic-weeks"]):
        if 20 <= len(week.vessels) <= 40:
            ranked = Case(week).ranked
            _, target = race(PaperSearch, ranked, math.inf)
            seconds, _ = race(VnsSearch, ranked, target)
            ratios.append(SECONDS / seconds)
            print(f"{week.name:<12} {target:>12,.1f} reached in {1e3 * seconds:.1f} ms", flush=True)
    print(f"median: {median(ratios):,.0f} times sooner")


if __name__ == "__main__":
    main()
