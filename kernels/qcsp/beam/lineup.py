"""The shake of the beam: a random order within each bay, and random points to leave a bay."""

from kernels.common.compile import kernel
from kernels.common.rng import Rng, below, uniform
from kernels.qcsp.vessel import Ints, Records, Vessel


@kernel
def draw_order(vessel: Vessel, order: Ints, waits: Ints, rng: Rng) -> None:
    """Fill in a random order of the tasks that respects precedence."""
    free = 0
    for task in range(len(order)):
        waits[task] = vessel.predecessors.begin[task + 1] - vessel.predecessors.begin[task]
        if waits[task] == 0:
            order[free] = task
            free += 1
    for place in range(len(order)):
        chosen = place + below(rng, free - place)
        order[place], order[chosen] = order[chosen], order[place]
        task = order[place]
        for link in range(vessel.successors.begin[task], vessel.successors.begin[task + 1]):
            successor = vessel.successors.task[link]
            waits[successor] -= 1
            if waits[successor] == 0:
                order[free] = successor
                free += 1


@kernel
def chain_slots(slots: Records, joined_share: float, rng: Rng) -> None:
    """Work out what follows from the order of the slots, and draw their keys and joints."""
    for slot in range(len(slots)):
        task, before = slots[slot], slots[max(slot - 1, 0)]
        task.head = before.head + before.duration if slot and before.bay == task.bay else 0.0
        task.key = below(rng, 2**32 - 1)
        task.joined = uniform(rng) < joined_share
    for slot in range(len(slots) - 1, -1, -1):
        task, after = slots[slot], slots[min(slot + 1, len(slots) - 1)]
        same_bay = slot + 1 < len(slots) and after.bay == task.bay
        task.tail = after.tail + after.duration if same_bay else 0.0
