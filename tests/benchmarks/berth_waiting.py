"""How much vessels wait in the plan of vns, against the least at the same value, from CP-SAT.

The weeks are random call lists. They have no flows, so many plans share the best value.
Run: python -m tests.benchmarks.berth_waiting [WEEKS [FIRST_SEED]]
"""

import sys
from fractions import Fraction
from random import Random

from ortools.sat.python import cp_model

from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.profiles import Prices, profile_shapes, profile_value
from pipeline.problems.tbap.solvers.cpsat.models import AllocationModel
from pipeline.problems.tbap.solvers.legal_stays import LegalStays
from pipeline.toolkit.solving.exact.sat import MOST_UNITS

STEP_HOURS, MOST_WAIT, LONGEST_STAY = 2, 12, 20
PROOF_EFFORT = 2  # In CP-SAT's deterministic seconds.


def call_list(seed):
    rng = Random(seed)
    count, berths = rng.randint(5, 14), [f"B{k}" for k in range(rng.randint(2, 4))]
    last_arrival = 10 * count // len(berths)
    horizon = last_arrival + MOST_WAIT + LONGEST_STAY

    def vessel(number):
        arrival, work = rng.randrange(last_arrival), rng.randint(6, 2 * LONGEST_STAY)
        shapes = [cranes for cranes, _ in profile_shapes(Fraction(work), 2, rng.randint(3, 5), 1)]
        values = [profile_value(c, work * STEP_HOURS, STEP_HOURS, Prices()) for c in shapes]
        return {
            "name": f"V{number}",
            "arrival": arrival,
            "latest_start": arrival + MOST_WAIT,
            "profiles": [{"cranes": c, "value": v} for c, v in zip(shapes, values, strict=True)],
            "berths": [rng.choice(berths)] if rng.random() < 0.2 else None,
        }

    return TbapInstance(
        horizon=horizon,
        crane_capacity=rng.randint(3 * len(berths), 4 * len(berths)),
        berths=[{"name": name, "opens": 0, "closes": horizon} for name in berths],
        housekeeping_cost=[[0] * len(berths)] * len(berths),
        vessels=[vessel(number) for number in range(count)],
    )


def waiting(week, plan):
    return sum(row.start - v.arrival for row, v in zip(plan.vessels, week.vessels, strict=True))


def least_waiting(week, plan):
    """Among the plans of that plan's value. None if CP-SAT does not prove it."""
    stays = LegalStays(week, lambda: None)
    scaling = stays.scaling(MOST_UNITS)
    allocation, solver = AllocationModel(stays, scaling, lambda: None), cp_model.CpSolver()
    allocation.model.add(allocation.lost_value == scaling.to_units(-plan.objective))
    starts = [stay.start * taken for own in allocation.takes for stay, taken in own.items()]
    allocation.model.minimize(sum(starts))
    allocation.hint(stays.placements(plan))
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = 1, PROOF_EFFORT
    solver.parameters.cp_model_presolve = False
    proved = solver.solve(allocation.model) == cp_model.OPTIMAL
    return waiting(week, allocation.plan(solver.value)) if proved else None


def main(weeks=50, first_seed=1_000):
    pairs = []
    for seed in range(first_seed, first_seed + weeks):
        case = Case(call_list(seed))
        plan = run(case, Settings("vns")).plan
        if plan and (least := least_waiting(case.ranked, plan)) is not None:
            pairs.append((waiting(case.ranked, plan), least))
    found, least = map(sum, zip(*pairs, strict=True))
    print(f"{len(pairs)} of {weeks} weeks have a plan and a proved least waiting")
    print(f"vns reaches it on {sum(a == b for a, b in pairs)}")
    print(f"steps of waiting in all: {found:g} against {least:g}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
