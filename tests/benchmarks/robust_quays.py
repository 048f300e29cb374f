"""``vns-robust`` against ``vns`` and against a fixed buffer, on the synthetic quays.

All get the same time on one core, and are replayed on samples that none has seen.
Run: python -m tests.benchmarks.robust_quays [SECONDS]
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean

from pipeline import api
from pipeline.model.fuzzy.scenarios import Scenario, Spread
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.planning.replay import stress_plan
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from pipeline.problems.bap.generator import generate
from pipeline.toolkit.solving.sampling import Sampling

VAGUE = Scenario("vague", Spread(-2, 8), Spread(-10, 50, percent=True))
WEEKS, BUFFERS = (20, 25, 35, 45, 60), (1, 2, 4, 6)


def mean_cost(vessels, solver, buffer, seconds):
    """A buffer is so many steps more of changeover, which the replay then leaves out."""
    week = api.load(f"synthetic-quays/port-{vessels:03}")
    padded = week.model_copy(update={"changeover": week.changeover + buffer})
    plan = run(Case(padded, Treatment(VAGUE)), Settings(solver, time_limit=seconds)).plan
    return stress_plan(Case(week, Treatment(VAGUE)), plan, VAGUE, Sampling())["mean"]


def replays_a_second(vessels=40, samples=200_000):
    case = Case(generate(vessels=vessels))
    plan = run(case, Settings(iterations=5000)).plan
    stress_plan(case, plan, VAGUE, Sampling(1))
    began = time.perf_counter()
    stress_plan(case, plan, VAGUE, Sampling(samples))
    return samples / (time.perf_counter() - began)


if __name__ == "__main__":
    seconds = float(sys.argv[1]) if len(sys.argv) > 1 else 10
    ways = [("vns", 0), ("vns-robust", 0), *(("vns", buffer) for buffer in BUFFERS)]
    mean_cost(WEEKS[0], "vns-robust", 0, 0.1)
    print(f"40 vessels: {replays_a_second():,.0f} replays a second")
    changes = []
    with ProcessPoolExecutor(2) as pool:
        for vessels in WEEKS:
            runs = [pool.submit(mean_cost, vessels, *way, seconds) for way in ways]
            plain, robust, *buffered = (each.result() for each in runs)
            best, size = min(zip(buffered, BUFFERS, strict=True))
            changes.append((robust / plain - 1, best / plain - 1))
            print(
                f"{vessels} vessels: vns {plain:,.0f}; vns-robust {changes[-1][0]:+.1%}; "
                f"the best buffer, {size} h, {changes[-1][1]:+.1%}",
                flush=True,
            )
    robust, buffered = map(fmean, zip(*changes, strict=True))
    print(f"mean: vns-robust {robust:+.1%}; the best buffer {buffered:+.1%}")
