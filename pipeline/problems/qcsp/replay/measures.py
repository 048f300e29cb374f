"""The makespan of a crane plan: exactly as a fuzzy number, and by sampling as a distribution."""

from typing import Any

import numpy as np

from kernels.common.lanes import LANES
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.qcsp.replay.simulation import CraneReplay
from pipeline.toolkit.solving.sampling import Sampler, Sampling

_ALPHAS = np.arange(11) / 10
# Sums of decimal durations may land a hair beyond a deadline that they meet.
_DIGITS = 9


def measure(
    ranked: QcspInstance, plan: QcspPlan, sampler: Sampler, sampling: Sampling
) -> dict[str, Any]:
    replay = CraneReplay(ranked)
    replay.follow(replay.sequence_of(plan))
    blocks = sampler.blocks(sampling.samples, sampling.seed)
    makespans = np.concatenate([replay.makespans(block)[:count] for block, count in blocks])
    makespans = makespans.round(_DIGITS)
    cuts = _alpha_cuts(replay, sampler)
    median, p90 = np.percentile(makespans, [50, 90]).tolist()
    deadline = sampling.deadline
    return {
        "low": cuts[0]["low"],
        "mode": cuts[-1]["low"],
        "high": cuts[0]["high"],
        # Taken about the median, so that equal makespans have exactly that mean.
        "mean": median + float((makespans - median).mean()),
        "std": float((makespans - median).std()),
        "median": median,
        "p90": p90,
        "deadline": deadline,
        "deadline_chance": None if deadline is None else float((makespans <= deadline).mean()),
        "alpha_cuts": cuts,
    }


def _alpha_cuts(replay: CraneReplay, sampler: Sampler) -> list[dict[str, float]]:
    """Return the makespan's α-cuts. It rises with every duration, so their ends give its own."""
    ends = []
    for end in (sampler.low, sampler.high):
        durations = sampler.mode + (1 - np.resize(_ALPHAS, LANES)) * (end - sampler.mode)
        ends.append(replay.makespans(durations).round(_DIGITS).tolist())
    cuts = zip(_ALPHAS.tolist(), *ends, strict=False)
    return [{"alpha": alpha, "low": low, "high": high} for alpha, low, high in cuts]
