"""Synthetic terminals: a generated week whose vessels carry generated work lists."""

from datetime import datetime

from pipeline.model.fields import Fuzzy, mode_of
from pipeline.model.generating import RandomStream, require_range
from pipeline.problems.qcsp import generator as vessel_generator
from pipeline.problems.tbap import generator as week
from pipeline.problems.terminals.tactical.instance import Call, Terminal
from pipeline.problems.terminals.work_lists import vague_minutes

OPTIONS = {
    **{name: week.OPTIONS[name] for name in ("vessels", "berths")},
    **{name: vessel_generator.OPTIONS[name] for name in ("tasks", "bays")},
    "cranes": "cranes on the quay.",
}

# Of a stay in the hidden plan, the share that its cranes would need if they never waited.
_WORKING_SHARE = 0.68


def generate(
    *,
    seed: int = 1,
    vessels: int = 12,
    berths: int | None = None,
    tasks: int = 30,
    bays: int | None = None,
    cranes: int | None = None,
    name: str | None = None,
) -> Terminal:
    """Make a week with fuzzy arrivals and durations. ``cranes`` is the terminal's capacity."""
    berths = week.berths_for(vessels, berths)
    if cranes is not None:
        require_range("cranes", cranes, 1, 10_000)
    rng = RandomStream(seed)
    hidden = week.hidden_stays(rng, vessels, berths)
    calls = [_call(rng, stay, tasks, bays) for stay in hidden]
    in_use = [
        sum(_gang(stay) for stay in hidden if 0 <= step - stay.start < stay.steps)
        for step in range(week.HORIZON)
    ]
    return Terminal(
        name=name or f"terminal-v{vessels}-b{berths}-s{seed}",
        note="Synthetic: generated, not measured at a terminal.",
        horizon=week.HORIZON,
        steps_per_shift=week.STEPS_PER_SHIFT,
        step_hours=week.STEP_HOURS,
        starts_at=datetime(2027, 1, 18, 6),
        crane_capacity=cranes or max(in_use),
        berths=week.quay(berths),
        housekeeping_cost=week.housekeeping(berths),
        vessels=tuple(calls),
        flows=week.transshipment(rng, hidden),
    )


def _gang(stay: week.HiddenStay) -> int:
    return 3 if stay.mother else 2


def _call(rng: RandomStream, stay: week.HiddenStay, tasks: int, bays: int | None) -> Call:
    bays = (22 if stay.mother else 14) if bays is None else bays
    work = vessel_generator.generate(seed=rng.whole(0, 2**31), tasks=tasks, bays=bays, cranes=1)
    loads = dict.fromkeys((task.bay for task in work.tasks), 0.0)
    for task in work.tasks:
        loads[task.bay] += mode_of(task.duration)
    # Two neighbouring bays are never worked at once, whatever the number of cranes.
    crowded = max(load + loads.get(bay + 1, 0) for bay, load in loads.items())
    minutes = _WORKING_SHARE * stay.steps * week.STEP_HOURS * 60
    scale = minutes / max(crowded, sum(loads.values()) / _gang(stay))
    arrival, latest_start = stay.window(rng)
    return Call(
        name=stay.name,
        arrival=Fuzzy(low=max(0, arrival - 1), mode=arrival, high=arrival + rng.whole(1, 4)),
        latest_start=latest_start,
        min_cranes=_gang(stay) - 1,
        max_cranes=_gang(stay) + 1,
        tasks=tuple(
            task.model_copy(update={"duration": vague_minutes(scale * mode_of(task.duration))})
            for task in work.tasks
        ),
        precedence=work.precedence,
    )
