"""The loop of ``vns-robust``: the moves of ``vns``, judged by their mean cost in replays."""

from typing import NamedTuple

from kernels.bap.port import Port
from kernels.bap.replay.events import Events, list_events
from kernels.bap.replay.simulation import TOGETHER, QuayBlock, replay
from kernels.bap.trial import QuayTrial, begin, undo
from kernels.bap.vns import QuaySearchState, make_move
from kernels.bap.working_plan import QuayPlan, Stays, copy_stay
from kernels.bap.workspace import InsertionSpace
from kernels.common.annealing import draw_threshold, next_threshold
from kernels.common.arrays import Floats, Records
from kernels.common.compile import inner, kernel
from kernels.common.lanes import LANES
from kernels.common.racing import Race, accept, survives
from kernels.common.rng import below


class QuaySamples(NamedTuple):
    times: Floats  # [block, row, lane]
    works: Records
    events: Events
    block: QuayBlock
    # The mean by which a move may raise the planned cost and still be replayed.
    allowance: float


@kernel
def anneal(
    port: Port,
    plan: QuayPlan,
    trial: QuayTrial,
    space: InsertionSpace,
    state: QuaySearchState,
    samples: QuaySamples,
    race: Race,
    best: Stays,
    move_count: int,
) -> None:
    """Try that many moves, and replay those whose planned cost leaves them a chance."""
    tally = trial.tally[0]
    for _ in range(move_count):
        threshold = next_threshold(race.annealing)
        allowance = threshold + draw_threshold(samples.allowance, space.rng)
        vessel = below(space.rng, len(port.vessels))
        is_kept = make_move(port, plan, trial, space, state, vessel, allowance)
        is_kept = is_kept and not tally.left_out and tally.delta <= allowance
        if is_kept and _differs(plan.stays, trial):
            is_kept = adopt(port, plan.stays, samples, race, best, threshold)
        if not is_kept:
            undo(plan, trial)
        begin(trial)


@kernel
def adopt(
    port: Port, stays: Stays, samples: QuaySamples, race: Race, best: Stays, threshold: float
) -> bool:
    """Replay a plan, and make it the current one unless it costs more than the threshold above."""
    count, block = list_events(port, stays, samples.events), samples.block
    if not count:
        return False
    planned, extra = 0.0, 0.0
    for vessel in range(len(stays.rows)):
        planned += stays.rows[vessel].cost
    for number in range(len(samples.times)):
        times = samples.times[number]
        replay(port, stays, samples.events, count, times, samples.works, block, TOGETHER)
        for lane in range(LANES):
            extra += block.extra_cost[lane]
        if not survives(race, number, planned + extra / (LANES * (number + 1)), threshold):
            return False
    if accept(race):
        for vessel in range(len(stays.rows)):
            copy_stay(stays, vessel, best, vessel)
    return True


@inner
def _differs(stays: Stays, trial: QuayTrial) -> bool:
    """Tell whether a move changed any stay. Many put every vessel back, and need no replay."""
    for row in range(trial.tally[0].changed):
        vessel = trial.changed[row]
        new, old = stays.rows[vessel], trial.before.rows[row]
        if (new.place, new.left, new.start, new.end) != (old.place, old.left, old.start, old.end):
            return True
        if (new.work_start, new.work_steps) != (old.work_start, old.work_steps):
            return True
        for step in range(new.work_steps):
            if stays.cranes[vessel, step] != trial.before.cranes[row, step]:
                return True
    return False
