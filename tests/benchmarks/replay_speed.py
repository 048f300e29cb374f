"""Replays a second on one core, by CPU time, with sampling, checking and statistics included.

Run: python -m tests.benchmarks.replay_speed
"""

import time

from pipeline.catalogue.generators import generate
from pipeline.model.fuzzy.scenarios import SCENARIOS
from pipeline.planning.replay import stress_plan
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from pipeline.toolkit.solving.sampling import Sampling

SUBJECTS = (
    ("qcsp", "tasks", 50, "S-V", 500_000),
    ("qcsp", "tasks", 1000, "S-V", 50_000),
    ("tbap", "vessels", 40, "S-II", 200_000),
)


def main():
    for problem, rows, size, scenario, samples in SUBJECTS:
        case, under = Case(generate(problem, {rows: size})), SCENARIOS[scenario]
        plan = run(case, Settings("vns", time_limit=2)).plan
        stress_plan(case, plan, under, Sampling(1))
        began = time.process_time()
        stress_plan(case, plan, under, Sampling(samples))
        speed = samples / (time.process_time() - began)
        print(f"{size:>5} {rows:<8} under {scenario:<5} {speed:>10,.0f} replays a second")


if __name__ == "__main__":
    main()
