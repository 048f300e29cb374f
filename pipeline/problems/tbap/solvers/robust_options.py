"""What the robust berth search may choose from, as arrays."""

import math

import numpy as np

from kernels.tbap.robust.moves import Options
from pipeline.model.fields import mode_of
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.replay.simulation import BerthReplay


def options_of(replay: BerthReplay) -> Options:
    instance = replay.instance
    offset = np.array([profile.shift_offset or 0 for profile in replay.profiles])
    length, stride = np.diff(replay.quay.first_step), replay.quay.stride
    starts, profiles = [], []
    for i, vessel in enumerate(instance.vessels):
        own = np.arange(*replay.first_profile[i : i + 2])
        steps = np.arange(math.ceil(mode_of(vessel.arrival)), replay.quay.last_chance[i] + 1)
        column = steps[:, None]
        legal = (column % stride[own] == offset[own]) & (column + length[own] <= instance.horizon)
        step, profile = legal.nonzero()
        starts.append(steps[step])
        profiles.append(own[profile])
    first_option = np.cumsum([0, *map(len, starts)])
    vessels, partner, sent, received = _flows_at_both_ends(instance)
    return Options(
        first_option=first_option,
        start=np.concatenate(starts),
        profile=np.concatenate(profiles),
        promise=np.zeros(first_option[-1]),
        value=np.array([profile.value for profile in replay.profiles], float),
        opens=np.array(_opening_steps(instance), np.int64),
        first_partner=np.searchsorted(vessels, np.arange(len(starts) + 1)),
        partner=partner.astype(np.int64),
        sent=sent,
        received=received,
        box_cost=np.array(instance.housekeeping_cost, float) / 2,
    )


def _opening_steps(instance: TbapInstance) -> list[list[int]]:
    return [
        [
            berth.opens if berth.name in (vessel.berths or [berth.name]) else instance.horizon
            for berth in instance.berths
        ]
        for vessel in instance.vessels
    ]


def _flows_at_both_ends(instance: TbapInstance) -> np.ndarray:
    """Rows of vessel, partner, boxes sent and boxes received, sorted by vessel."""
    number = {vessel.name: i for i, vessel in enumerate(instance.vessels)}
    boxes: dict[tuple[int, int], list[float]] = {}
    for flow in instance.flows:
        source, target = number[flow.source], number[flow.target]
        boxes.setdefault((source, target), [0, 0])[0] += flow.containers
        if source != target:
            boxes.setdefault((target, source), [0, 0])[1] += flow.containers
    rows = sorted((*pair, *counts) for pair, counts in boxes.items())
    return np.array(rows, float).reshape(-1, 4).T.copy()
