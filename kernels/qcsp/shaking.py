"""Chooses the tasks that a shake takes out of a schedule: some that lie close together."""

from kernels.common.arrays import Floats, Ints, sort_nearly_sorted
from kernels.common.compile import inner
from kernels.common.rng import Rng, below, uniform
from kernels.qcsp.schedule import CraneSchedule
from kernels.qcsp.vessel import NONE, VesselArrays

# Half of the shakes draw up to this many tasks, and centre on the one whose crane loses most time
# before it. More mend waits and detours sooner, and neglect the rest.
_MOST_DRAWS = 8
# These shares of the shakes tell closeness by place alone, and by time alone. The rest mix the two.
_PURE_SHARE = 0.2
_DISTANCE_NOISE = 0.5  # In bays. More mixes tasks from further away into a shake.


@inner
def _draw_centre(vessel: VesselArrays, schedule: CraneSchedule, rng: Rng) -> int:
    centre, most_lost = 0, -1.0
    for _ in range(1 + below(rng, 2) * below(rng, _MOST_DRAWS)):
        task = below(rng, len(schedule.order))
        lost, before = schedule.start[task], schedule.previous[task]
        if before != NONE:
            lost -= schedule.start[before] + vessel.duration[before]
        if lost > most_lost:
            centre, most_lost = task, lost
    return centre


@inner
def choose_tasks(
    vessel: VesselArrays,
    schedule: CraneSchedule,
    chosen: Ints,
    distance: Floats,
    mean_duration: float,
    rng: Rng,
) -> None:
    """Fill ``chosen`` with the tasks nearest to a random one. A mean duration counts as a bay."""
    centre, size = _draw_centre(vessel, schedule, rng), 0
    middle = schedule.start[centre] + vessel.duration[centre] / 2
    by_place = min(1.0, max(0.0, (uniform(rng) - _PURE_SHARE) / (1 - 2 * _PURE_SHARE)))
    for task in range(len(distance)):
        bays = abs(vessel.bay[task] - vessel.bay[centre])
        time = abs(schedule.start[task] + vessel.duration[task] / 2 - middle)
        distance[task] = by_place * bays + (1 - by_place) * time / mean_duration
        distance[task] += _DISTANCE_NOISE * uniform(rng)
        if size < len(chosen) or distance[task] < distance[chosen[size - 1]]:
            size = min(size + 1, len(chosen))
            chosen[size - 1] = task
            sort_nearly_sorted(chosen[:size], distance)
