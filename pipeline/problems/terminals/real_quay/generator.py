"""Synthetic terminals on real quays: a generated week in which moves become work lists."""

import math
from datetime import datetime
from typing import Any

from pipeline.model.fields import Fuzzy, mode_of
from pipeline.model.generating import RandomStream, require_range
from pipeline.problems.bap import generator as week_generator
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.qcsp import generator as vessel_generator
from pipeline.problems.terminals.real_quay.instance import QuayTerminal
from pipeline.problems.terminals.work_lists import vague_minutes

OPTIONS = {
    **{name: week_generator.OPTIONS[name] for name in ("vessels", "quays", "busy")},
    "tasks": vessel_generator.OPTIONS["tasks"],
    "work_lists": "the vessels that have a work list; the others have moves.  [default: all]",
}

_METRES_A_BAY = 15


def generate(
    *,
    seed: int = 1,
    vessels: int = 30,
    quays: int | None = None,
    busy: float = 0.55,
    tasks: int = 30,
    work_lists: int | None = None,
    name: str | None = None,
) -> QuayTerminal:
    """Make a week with fuzzy arrivals and durations, and no tides, so that it has a plan."""
    week = week_generator.generate(seed=seed, vessels=vessels, quays=quays, busy=busy)
    listed = vessels if work_lists is None else work_lists
    require_range("work_lists", listed, 1, vessels)
    rng, calls = RandomStream(seed), []
    for number, vessel in enumerate(week.vessels):
        eta = mode_of(vessel.arrival)
        call = dict(vessel) | {"tides": None}
        call["arrival"] = Fuzzy(low=max(0, eta - 1), mode=eta, high=eta + rng.whole(1, 4))
        if number < listed:
            call |= _work_list(rng, vessel, tasks, week.moves_per_hour or 1)
        calls.append(call)
    return QuayTerminal.model_validate(
        dict(week)
        | {"problem": "quay-terminal", "starts_at": datetime(2027, 1, 18, 6), "vessels": calls}
        | {"name": name or f"quay-terminal-v{vessels}-t{tasks}-s{seed}"}
    )


def _work_list(rng: RandomStream, vessel: VesselCall, tasks: int, rate: float) -> dict[str, Any]:
    """Make tasks that take as long in all as one crane would need for the vessel's moves."""
    bays = math.ceil((vessel.length or 1) / _METRES_A_BAY)
    work = vessel_generator.generate(seed=rng.whole(0, 2**31), tasks=tasks, bays=bays, cranes=1)
    minutes = 60 * mode_of(vessel.moves or 0) / rate
    scale = minutes / sum(mode_of(task.duration) for task in work.tasks)
    scaled = ((task, vague_minutes(scale * mode_of(task.duration))) for task in work.tasks)
    return {
        "moves": None,
        "tasks": [task.model_copy(update={"duration": duration}) for task, duration in scaled],
        "precedence": work.precedence,
    }
