"""How much a plan changes when each vessel in turn is six hours late, on one core.

Run: python -m tests.benchmarks.quay_replanning [INSTANCE]
"""

import sys
import time
import warnings
from statistics import fmean

from pipeline import api
from pipeline.planning.replanning.changes import changes
from pipeline.problems import BAP

HOURS_LATE, SECONDS = 6, 1


def measure(week, plan, with_now, move_price):
    """The news comes when the vessel was expected."""
    others, retimed, costs, seconds = [], [], [], []
    for late in week.vessels:
        data = week.to_data()
        for vessel in data["vessels"]:
            vessel["arrival"] += HOURS_LATE / week.step_hours * (vessel["name"] == late.name)
        changed, now = api.load(data), late.arrival if with_now else None
        began = time.perf_counter()
        result = api.solve(
            changed, start_from=plan, now=now, time_limit=SECONDS, move_price=move_price
        )
        seconds.append(time.perf_counter() - began)
        assert api.check(changed, result.plan).valid
        moves = [
            move for name, move in changes(BAP, plan, result.plan).items() if name != late.name
        ]
        others.append(sum(not move.keys().isdisjoint(BAP.place) for move in moves))
        retimed.append(sum("start" in move for move in moves))
        costs.append(result.objective)
    print(
        f"  now {'given' if with_now else 'not given'}, "
        f"price {'usual' if move_price is None else move_price}: "
        f"{fmean(others):.2f} others change place (at most {max(others)}), "
        f"{fmean(retimed):.1f} their start; "
        f"cost {fmean(costs):.1f}; {fmean(seconds):.2f} s"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", api.InputWarning)
    week = api.load(sys.argv[1] if len(sys.argv) > 1 else "synthetic-quays/port-035")
    first = api.solve(week)
    print(f"{week.name}: the plan of the default budget costs {first.objective:.1f}")
    for with_now, move_price in ((True, None), (False, None), (True, 0)):
        measure(week, first.plan, with_now, move_price)
