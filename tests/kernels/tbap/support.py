"""A full evaluation, to compare the counters with."""

from collections import Counter


def clash_and_penalty(arrays, working):
    cranes, moored = Counter(), Counter()
    for vessel, row in zip(
        arrays.instance.vessels, arrays.plan_of(working.stays).vessels, strict=True
    ):
        for step, count in enumerate(vessel.profiles[row.profile].cranes, int(row.start)):
            cranes[step] += count
            moored[row.berth, step] += 1
    capacity = arrays.instance.capacities()
    clashes = [
        (max(0, n - capacity[at]), working.steps[at].crane_weight) for at, n in cranes.items()
    ]
    clashes += [(n - 1, working.steps[at].berth_weight) for (_, at), n in moored.items()]
    return sum(n for n, _ in clashes), sum(n * weight for n, weight in clashes)
