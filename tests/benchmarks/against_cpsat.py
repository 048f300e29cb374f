"""Whether vns, on its default budget, reaches the optima that cpsat proves on random instances.

It also holds each solver's claims against the other's plan, and exits with 1 if one is false.
Both budgets are iterations, so the counts do not depend on the machine's speed.
Run: python -m tests.benchmarks.against_cpsat PROBLEM [INSTANCES [FIRST_SEED]]
"""

import sys
from collections import Counter

from pipeline.model.problem import same_objective
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from tests.benchmarks.random_instances import RANDOM_INSTANCE

SETTINGS = [Settings("vns"), Settings("cpsat", iterations=5_000)]


def false_claims(problem, results):
    """What is wrong with these results of one instance, which are given by solver."""
    values = {name: result.objective for name, result in results.items() if result.plan}
    for name, result in results.items():
        if result.status == "error":  # As when a solver's own plan passes its bound.
            yield f"{name} failed: {result.message}"
        for other, value in values.items():
            if result.status == "infeasible":
                yield f"{name} says that no plan exists, but {other} has one"
            elif result.bound is not None and _is_better(problem, value, result.bound):
                yield f"{other} reaches {value:.12g}, past the bound {result.bound:.12g} of {name}"


def _is_better(problem, value, other):
    return problem.shortfall(value, other) < 0 and not same_objective(value, other)


def verdict(vns, cpsat):
    if "infeasible" in (vns.status, cpsat.status):
        return "no plan exists"
    if "optimal" not in (vns.status, cpsat.status):
        return "optimum not proved"
    if vns.status == "optimal" or (vns.plan and same_objective(vns.objective, cpsat.objective)):
        return "optimum reached"
    return "optimum missed"


def main(problem, instances=100, first_seed=1_000):
    counts, faults = Counter(), 0
    for seed in range(first_seed, first_seed + instances):
        case = Case(RANDOM_INSTANCE[problem](seed))
        results = {settings.solver: run(case, settings) for settings in SETTINGS}
        for claim in false_claims(case.problem, results):
            print(f"seed {seed}: {claim}", flush=True)
            faults += 1
        counts[outcome := verdict(**results)] += 1
        if outcome == "optimum missed":
            values = (f"{name} {result.objective}" for name, result in results.items())
            print(f"seed {seed}: {', '.join(values)}", flush=True)
    for outcome in ("optimum reached", "optimum missed", "optimum not proved", "no plan exists"):
        print(f"{outcome}: {counts[outcome]}")
    print(f"false claims: {faults}")
    return 1 if faults else 0


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in RANDOM_INSTANCE:
        sys.exit(f"Name one of the problems {', '.join(RANDOM_INSTANCE)}.")
    sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
