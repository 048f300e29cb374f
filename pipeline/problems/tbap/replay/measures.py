"""The delays and missed windows of a berth plan, by sampling."""

from typing import Any

import numpy as np

from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.problems.tbap.replay.simulation import BerthReplay, arrival_steps, overrun_steps
from pipeline.toolkit.solving.sampling import Sampler, Sampling


def measure(
    ranked: TbapInstance, plan: TbapPlan, sampler: Sampler, sampling: Sampling
) -> dict[str, Any]:
    """Replay a valid plan, and return the stored columns of its risk.

    The sampler's rows are the arrivals. A terminal's go on with each vessel's steps of work.
    """
    vessels, profile = len(ranked.vessels), {row.vessel: row.profile for row in plan.vessels}
    length = np.array([len(v.profiles[profile[v.name]].cranes) for v in ranked.vessels])
    has_work = len(sampler.high) > vessels
    longest = int(overrun_steps(sampler.high[vessels:], length).sum()) if has_work else 0
    replay = BerthReplay(ranked, sampler.high[:vessels].max(), longest)
    stays = replay.stays_of(plan)
    last_timely, last_chance = replay.last_timely_starts(stays), replay.week.last_chance
    sums, total_delays = np.zeros((4, vessels)), []
    overran = np.zeros(vessels)
    for block, count in sampler.blocks(sampling.samples, sampling.seed):
        arrivals = arrival_steps(block[:vessels])
        overruns = overrun_steps(block[vessels:], length) if longest else None
        start, arrival = replay.starts(stays, arrivals, overruns).T[:count], arrivals.T[:count]
        missed = start > last_timely
        if overruns is not None:
            overran += (overruns[:, :count] > 0).sum(axis=1)
            missed |= start + length + overruns.T[:count] > replay.week.closes[stays.berth]
        delays, too_late = start - stays.start, arrival > last_chance
        measures = (delays, start - arrival, missed & ~too_late, too_late)
        sums += [measure.sum(axis=0) for measure in measures]
        total_delays.append(delays.sum(axis=1))
    delay, _, avoidable, unavoidable = (sums / sampling.samples).tolist()
    totals = (sums.sum(axis=1) / sampling.samples).tolist()
    names = ("delay", "waiting", "avoidable_misses", "unavoidable_misses")
    return {
        **dict(zip(names, totals, strict=True)),
        "delay_p90": float(np.percentile(np.concatenate(total_delays), 90)),
        "starts_at": ranked.starts_at,
        "step_hours": float(ranked.step_hours),
        "overrun_chances": (overran / sampling.samples).tolist() if has_work else None,
        "vessel_risks": [
            {
                "vessel": vessel.name,
                "berth": ranked.berths[stays.berth[i]].name,
                "start": int(stays.start[i]),
                "delay": delay[i],
                "avoidable_chance": avoidable[i],
                "unavoidable_chance": unavoidable[i],
            }
            for i, vessel in enumerate(ranked.vessels)
        ],
    }
