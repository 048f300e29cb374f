"""The heaviest clique: tasks that all conflict, whichever of their cranes they get.

Such tasks run one at a time, as if one crane went between their shifted positions. A clique follows
a crane to the right up to some bay. There it takes the window of ``spacing`` bays that ends in that
bay, and goes on with a crane further left.
"""

from kernels.common.arrays import Floats
from kernels.common.compile import inner
from kernels.qcsp.vessel import VesselArrays, first_position, shifted


@inner
def longest_clique(vessel: VesselArrays, weight: Floats) -> float:
    """Return the work and travel of the longest clique, from when the first crane is ready.

    ``weight`` holds for each crane the best clique that has come to it: its work, less the travel
    time from position 0 to where it begins.
    """
    for crane in range(len(weight)):
        weight[crane] = -vessel.travel_time * first_position(vessel, crane)
    longest, begin, tasks = 0.0, 0, len(vessel.bay)
    for task in range(tasks):
        crane = vessel.first_crane[task]
        if crane == vessel.last_crane[task]:
            position = shifted(vessel, task, crane)
            weight[crane] = max(weight[crane], -vessel.travel_time * position)
            weight[crane] += vessel.duration[task]
            right = max(position, first_position(vessel, crane))
            longest = max(longest, weight[crane] + vessel.travel_time * right)
        if task + 1 == tasks or vessel.bay[task + 1] > vessel.bay[task]:
            while vessel.bay[begin] <= vessel.bay[task] - vessel.spacing:
                begin += 1
            longest = max(longest, _change_crane(vessel, weight, begin, task + 1))
    return longest


@inner
def _change_crane(vessel: VesselArrays, weight: Floats, begin: int, end: int) -> float:
    """Extend the cliques by the window of these tasks. Returns the longest that ends there."""
    longest, lowest = 0.0, len(weight)
    for task in range(begin, end):
        lowest = min(lowest, vessel.first_crane[task])
    for old in range(len(weight) - 1, lowest, -1):
        work, right = weight[old], first_position(vessel, 0)
        for new in range(old - 1, lowest - 1, -1):
            for task in range(begin, end):
                if vessel.first_crane[task] == new and vessel.last_crane[task] <= old:
                    work += vessel.duration[task]
                    right = max(right, shifted(vessel, task, vessel.last_crane[task]))
            weight[new] = max(weight[new], work)
            travel = vessel.travel_time * max(right, first_position(vessel, new))
            longest = max(longest, work + travel)
    for crane in range(lowest - 1, -1, -1):
        weight[crane] = max(weight[crane], weight[crane + 1])
    return longest
