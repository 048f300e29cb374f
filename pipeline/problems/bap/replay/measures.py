"""The cost of a plan for a real quay, and what each vessel risks."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from kernels.bap.replay.simulation import ALONE, TOGETHER, WITH_CAUSES
from kernels.bap.replay.tally import COUNTS, LIMITS, tally
from kernels.common.arrays import Floats, Ints
from kernels.common.lanes import LANES
from pipeline.problems.bap.checker import check
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.replay.simulation import PlanReplay, in_steps
from pipeline.problems.bap.stay import PlannedStay
from pipeline.toolkit.solving.sampling import Sampler, Sampling

_BLOCKS_KEPT = 80  # For each vessel's percentile. To keep all could fill the memory.
# The chance of each kind of miss, and its sum over the vessels.
_MISSES = {
    "late": ("late_chance", "late_vessels"),
    "missed_tide": ("tide_chance", "missed_tides"),
    "missed_limit": ("limit_chance", "missed_limits"),
    "past_tides": ("past_tides_chance", "past_tides"),
}


def measure(
    ranked: BapInstance, plan: BapPlan, sampler: Sampler, sampling: Sampling
) -> dict[str, Any]:
    replay, vessels = PlanReplay(ranked, plan), len(ranked.vessels)
    block, alone = replay.new_block(), replay.new_block()
    limits = np.array([_limits(stay) for stay in replay.stays], LIMITS)
    counts, causes = np.zeros(vessels, COUNTS), np.zeros((2, vessels, vessels), np.int64)
    extra_costs: list[Floats] = []
    departures: list[Floats] = []
    for drawn, lanes in sampler.blocks(sampling.samples, sampling.seed):
        times = in_steps(vessels, drawn)
        replay.run(times, block, WITH_CAUSES)
        replay.run(times, alone, ALONE)
        tally(limits, times, block, alone, lanes, counts, causes)
        extra_costs.append(block.extra_cost[:lanes].copy())
        if len(departures) < _BLOCKS_KEPT:
            departures.append(block.departure[:, :lanes].copy())
    costs = (check(ranked, plan).objective or 0.0) + np.concatenate(extra_costs)
    hours = ranked.step_hours / sampling.samples
    by_vessel = {
        "wait_hours": counts["wait"] * hours,
        "late_hours": counts["late_steps"] * hours,
        **{chance: counts[count] / sampling.samples for count, (chance, _) in _MISSES.items()},
        "departure_p90": np.percentile(np.hstack(departures), 90, axis=1, method="inverted_cdf"),
        **_fuzzy_departures(replay, sampler),
    }
    return {
        "mean": float(costs.mean()),
        "p90": float(np.percentile(costs, 90)),
        "wait_hours": float(by_vessel["wait_hours"].sum()),
        **{total: float(by_vessel[chance].sum()) for chance, total in _MISSES.values()},
        "starts_at": ranked.starts_at,
        "step_hours": float(ranked.step_hours),
        "call_risks": [
            _planned(stay)
            | {key: float(figures[number]) for key, figures in by_vessel.items()}
            | {"cause": _cause(replay.stays, causes[:, number])}
            for number, stay in enumerate(replay.stays)
        ],
    }


def _limits(stay: PlannedStay) -> tuple[float, ...]:
    vessel, tides = stay.vessel, sorted(stay.vessel.tides or (), key=lambda tide: tide.start)

    def end_of_tide(step: int) -> float:
        for tide in tides:  # Windows that touch are one tide.
            step = max(step, tide.finish) if tide.start <= step + 1 else step
        return step if tides else math.inf

    def first_of(*steps: int | None) -> float:
        return min((step for step in steps if step is not None), default=math.inf)

    return (
        first_of(vessel.due),
        end_of_tide(stay.start),
        end_of_tide(stay.departure),
        first_of(vessel.latest_start),
        first_of(vessel.deadline, stay.berth.closes if stay.berth else None),
        max((tide.finish for tide in tides), default=math.inf),
    )


def _fuzzy_departures(replay: PlanReplay, sampler: Sampler) -> dict[str, Floats]:
    """Replay the ends of all times. That is exact, since no departure falls when a time rises."""
    ends = np.hstack([sampler.low, sampler.mode, np.repeat(sampler.high, LANES - 2, axis=1)])
    block = replay.new_block()
    replay.run(in_steps(len(replay.stays), np.ascontiguousarray(ends)), block, TOGETHER)
    names = ("departure_low", "departure_mode", "departure_high")
    return dict(zip(names, block.departure.T, strict=False))


def _planned(stay: PlannedStay) -> dict[str, Any]:
    return {
        "vessel": stay.vessel.name,
        "quay": stay.quay.name,
        "berth": stay.berth and stay.berth.name,
        "left": stay.left,
        "right": stay.right,
        "start": stay.start,
        "departure": stay.departure,
        "due": stay.vessel.due,
    }


def _cause(stays: Sequence[PlannedStay], causes: Ints) -> str | None:
    """Name the vessel that causes most of its misses, or if it has none, most of its waits."""
    return next((stays[each.argmax()].vessel.name for each in causes if each.any()), None)
