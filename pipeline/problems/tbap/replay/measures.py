"""The delays and missed windows of a berth plan, by sampling."""

from typing import Any

import numpy as np

from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.problems.tbap.replay.simulation import BerthReplay, arrival_steps
from pipeline.solving.sampling import Sampler, Sampling


def berth_risk(
    ranked: TbapInstance, plan: TbapPlan, sampler: Sampler, sampling: Sampling
) -> dict[str, Any]:
    replay = BerthReplay(ranked, sampler.high.max())
    stays = replay.stays_of(plan)
    last_timely, last_chance = replay.last_timely_starts(stays), replay.week.last_chance
    sums, total_delays = np.zeros((4, len(ranked.vessels))), []
    for block, count in sampler.blocks(sampling.samples, sampling.seed):
        arrivals = arrival_steps(block)
        start, arrival = replay.starts(stays, arrivals).T[:count], arrivals.T[:count]
        delays, too_late = start - stays.start, arrival > last_chance
        measures = (delays, start - arrival, (start > last_timely) & ~too_late, too_late)
        sums += [measure.sum(axis=0) for measure in measures]
        total_delays.append(delays.sum(axis=1))
    delay, _, avoidable, unavoidable = (sums / sampling.samples).tolist()
    totals = (sums.sum(axis=1) / sampling.samples).tolist()
    names = ("delay", "waiting", "avoidable_misses", "unavoidable_misses")
    return {
        **dict(zip(names, totals, strict=True)),
        "delay_p90": float(np.percentile(np.concatenate(total_delays), 90)),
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
