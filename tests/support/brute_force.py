"""Optima of tiny crisp instances by plain enumeration. None means that there is no plan."""

import math


def optimum(instance):
    return {"qcsp": least_makespan, "tbap": greatest_value}[instance.problem](instance)


def least_makespan(instance):
    """Try every order of the tasks, with every crane for each, at its earliest start."""
    spacing, travel = instance.safety_margin + 1, instance.travel_time
    first, last = instance.rail or (-math.inf, math.inf)
    last -= spacing * (len(instance.cranes) - 1)
    listed = {*instance.precedence, *instance.non_simultaneous}
    listed |= {(j, i) for i, j in instance.non_simultaneous}
    best = math.inf

    def extend(done, makespan):
        nonlocal best
        if makespan >= best:
            return
        if len(done) == len(instance.tasks):
            best = makespan
        for task in instance.tasks:
            waits = any(j == task.name and i not in done for i, j in instance.precedence)
            if task.name in done or waits:
                continue
            for k, crane in enumerate(instance.cranes):
                x = task.bay - spacing * k
                if task.crane not in (None, crane.name) or not first <= x <= last:
                    continue
                start = crane.ready + travel * abs(crane.bay - task.bay)
                for name, (other_k, other_x, finish) in done.items():
                    if other_k == k or (other_k - k) * (other_x - x) < 0:
                        start = max(start, finish + travel * abs(other_x - x))
                    if (name, task.name) in listed:
                        start = max(start, finish)
                finish = start + task.duration
                extend({**done, task.name: (k, x, finish)}, max(makespan, finish))

    extend({}, 0)
    return None if best == math.inf else best


def _stays(instance, vessel):
    for k, berth in enumerate(instance.berths):
        if vessel.berths and berth.name not in vessel.berths:
            continue
        for profile in vessel.profiles:
            for start in range(max(int(vessel.arrival), berth.opens), vessel.latest_start + 1):
                fits = start + len(profile.cranes) <= min(berth.closes, instance.horizon)
                if fits and profile.shift_offset in (None, start % instance.steps_per_shift):
                    yield k, dict(enumerate(profile.cranes, start)), profile.value


def greatest_value(instance):
    """Try every berth, profile and start for every vessel."""
    choices = [list(_stays(instance, vessel)) for vessel in instance.vessels]
    number = {vessel.name: i for i, vessel in enumerate(instance.vessels)}
    capacity, cost = instance.capacities(), instance.housekeeping_cost

    def values(placed):
        if len(placed) == len(choices):
            housekeeping = sum(
                flow.containers
                * cost[placed[number[flow.source]][0]][placed[number[flow.target]][0]]
                for flow in instance.flows
            )
            yield sum(value for _, _, value in placed) - housekeeping / 2
            return
        for berth, cranes, value in choices[len(placed)]:
            if any(k == berth and cranes.keys() & used.keys() for k, used, _ in placed):
                continue
            in_use = {s: cranes[s] + sum(used.get(s, 0) for _, used, _ in placed) for s in cranes}
            if all(in_use[step] <= capacity[step] for step in cranes):
                yield from values([*placed, (berth, cranes, value)])

    return max(values([]), default=None)
