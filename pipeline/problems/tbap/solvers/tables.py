"""Tables that every berth search needs, for vessels in an order of the caller's choice."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from kernels.common.arrays import Floats, Ints32, Records
from kernels.tbap.week import LINK
from pipeline.problems.tbap.instance import TbapInstance, Vessel


def firsts(counts: ArrayLike) -> Ints32:
    """Where each of several runs of these lengths begins, and where the last one ends."""
    return np.concatenate(([0], np.cumsum(counts))).astype(np.int32)


def opening_times(instance: TbapInstance, fleet: Sequence[Vessel]) -> tuple[Ints32, Ints32]:
    """opens[vessel, berth] and closes[berth]. A forbidden berth opens at the horizon."""
    berths, never = instance.berths, instance.horizon
    opens = np.empty((len(fleet), len(berths)), np.int32)
    opens[:] = [min(berth.opens, never) for berth in berths]
    for number, vessel in enumerate(fleet):
        if vessel.berths is not None:
            opens[number, [berth.name not in vessel.berths for berth in berths]] = never
    return opens, np.array([min(berth.closes, never) for berth in berths], np.int32)


def flow_links(
    instance: TbapInstance, numbers: Mapping[str, int]
) -> tuple[Ints32, Records, Floats]:
    """Each vessel's first link; a link to each of its partners; and its flow to itself."""
    count = len(numbers)
    source = np.array([numbers[flow.source] for flow in instance.flows], np.int64)
    target = np.array([numbers[flow.target] for flow in instance.flows], np.int64)
    boxes = np.array([flow.containers for flow in instance.flows], np.float64)
    own = source == target
    kept = np.bincount(source[own], boxes[own], count).astype(np.float64)
    source, target, boxes = source[~own], target[~own], boxes[~own]
    both_ways = np.concatenate((source * count + target, target * count + source))
    pairs, link = np.unique(both_ways, return_inverse=True)
    links = np.zeros(len(pairs), LINK)
    links["partner"] = pairs % count
    links["sent"] = np.bincount(link[: len(boxes)], boxes, len(pairs))
    links["received"] = np.bincount(link[len(boxes) :], boxes, len(pairs))
    return firsts(np.bincount(pairs // count, minlength=count)), links, kept
