"""A variable neighbourhood search over task orders and cranes."""

from kernels.compile import kernel
from kernels.qcsp.schedule import Schedule, copy_schedule, decode
from kernels.qcsp.vessel import Vessel
from kernels.rng import Rng, below


@kernel
def reinsert(vessel: Vessel, schedule: Schedule, rng: Rng) -> None:
    order = schedule.order
    place, step = below(rng, len(order)), 2 * below(rng, 2) - 1
    task = order[place]
    links = vessel.successors if step > 0 else vessel.predecessors
    for _ in range(below(rng, len(order))):
        if not 0 <= place + step < len(order):
            break
        blocked = False
        for link in range(links.begin[task], links.begin[task + 1]):
            blocked |= links.task[link] == order[place + step]
        if blocked:
            break
        order[place], order[place + step] = order[place + step], task
        place += step
    crane = schedule.crane[task] + below(rng, 3) - 1
    schedule.crane[task] = min(max(crane, vessel.first_crane[task]), vessel.last_crane[task])


@kernel
def search(vessel: Vessel, best: Schedule, trial: Schedule, rng: Rng, iterations: int) -> float:
    makespan = decode(vessel, best)
    for _ in range(iterations):
        copy_schedule(best, trial)
        for _ in range(1 + below(rng, 4)):
            reinsert(vessel, trial, rng)
        value = decode(vessel, trial)
        if value <= makespan:
            makespan = value
            copy_schedule(trial, best)
    return makespan
