"""Synthetic vessels, with the options of Meisel and Bierwirth's generator (2011)."""

import math
from itertools import combinations, groupby, pairwise

import numpy as np

from pipeline.model.errors import InputError
from pipeline.model.generating import RandomStream, require_range
from pipeline.model.limits import MAX_BAY, MAX_CRANES, MAX_PAIRS, MAX_TASKS, MAX_TIME
from pipeline.model.wording import unknown
from pipeline.problems.qcsp.instance import Crane, QcspInstance, Task

LOCATIONS = ("uni", "cl1", "cl2")

OPTIONS = {
    "tasks": "tasks of a vessel.",
    "bays": "bays of a vessel.",
    "cranes": "cranes on the vessel.",
    "bay_capacity": "containers in a full bay.  [default: 400]",
    "handling_rate": "share of slots handled.  [default: 0.5]",
    "location": "work spread evenly (uni), or in one or two clusters (cl1, cl2).  [default: uni]",
    "precedence_density": "chance that two tasks of one bay are ordered.  [default: 1]",
    "non_simultaneity_density": (
        "chance that two tasks of neighbouring bays may not overlap.  [default: 0]"
    ),
    "travel_time": "a crane's time per bay.  [default: 1]",
    "safety_margin": "empty bays between cranes.  [default: 1]",
}

_NamePair = tuple[str, str]


def generate(
    *,
    seed: int = 1,
    tasks: int = 50,
    bays: int | None = None,
    cranes: int | None = None,
    bay_capacity: int = 400,
    handling_rate: float = 0.5,
    location: str = "uni",
    precedence_density: float = 1.0,
    non_simultaneity_density: float = 0.0,
    travel_time: float = 1,
    safety_margin: int = 1,
    name: str | None = None,
) -> QcspInstance:
    """Make a vessel on which ``handling_rate`` of all slots are handled, one in a time unit.

    ``location`` spreads the work evenly (uni), or around one (cl1) or two (cl2) bays. The densities
    are the chances that a pair of tasks in one bay is ordered, and that a pair in neighbouring bays
    is listed as non-simultaneous.
    """
    require_range("tasks", tasks, 1, MAX_TASKS)
    bays = max(10, tasks // 5 + 5) if bays is None else bays
    require_range("bays", bays, 1, MAX_BAY)
    cranes = min(12, max(1, bays * 3 // 10)) if cranes is None else cranes
    require_range("cranes", cranes, 1, MAX_CRANES)
    require_range("bay_capacity", bay_capacity, 1, 10_000)
    require_range("handling_rate", handling_rate, 0.01, 1)
    require_range("precedence_density", precedence_density, 0, 1)
    require_range("non_simultaneity_density", non_simultaneity_density, 0, 1)
    require_range("travel_time", travel_time, 0, MAX_TIME)
    require_range("safety_margin", safety_margin, 0, MAX_BAY // cranes - 1)
    if location not in LOCATIONS:
        raise InputError(unknown("location", location, LOCATIONS))

    rng = RandomStream(seed)
    sizes = _cut(rng, max(tasks, round(handling_rate * bays * bay_capacity)), tasks)
    stowed = _stow(rng, sizes, _bay_weights(rng, bays, location), bay_capacity)
    work = [Task(name=str(i), bay=bay, duration=size) for i, (bay, size) in enumerate(stowed, 1)]
    by_bay = {bay: [t.name for t in group] for bay, group in groupby(work, lambda t: t.bay)}
    return QcspInstance(
        name=name or f"vessel-t{tasks}-c{cranes}-s{seed}",
        note="Synthetic: generated, not measured at a terminal.",
        travel_time=travel_time,
        safety_margin=safety_margin,
        cranes=tuple(
            Crane(name=f"QC{k + 1}", bay=1 + k * (safety_margin + 1)) for k in range(cranes)
        ),
        tasks=tuple(work),
        precedence=_precedence(rng, by_bay, precedence_density),
        non_simultaneous=_kept_apart(rng, by_bay, non_simultaneity_density),
    )


def _cut(rng: RandomStream, containers: int, groups: int) -> list[int]:
    """Cut the containers at random points into groups of at least one."""
    spare = containers - groups
    cuts = sorted(rng.whole(0, spare) for _ in range(groups - 1))
    return [1 + after - before for before, after in pairwise([0, *cuts, spare])]


def _bay_weights(rng: RandomStream, bays: int, location: str) -> list[float]:
    if location == "uni":
        return [1.0] * bays
    centres = [rng.between(0, bays - 1)]
    if location == "cl2":
        centres.append((centres[0] + bays / 2) % bays)
    width = bays / (6 * len(centres))
    return [sum(math.exp(-(((b - c) / width) ** 2) / 2) for c in centres) for b in range(bays)]


def _stow(
    rng: RandomStream, sizes: list[int], weights: list[float], capacity: int
) -> list[tuple[int, int]]:
    """Stow the largest groups first, each in a bay with room for it, or else in the emptiest."""
    room, weight = np.full(len(weights), capacity), np.array(weights)
    stowed = []
    for size in sorted(sizes, reverse=True):
        chances = np.cumsum(weight * (room >= size))
        drawn = np.searchsorted(chances, rng.share() * chances[-1], side="right")
        bay = int(drawn if chances[-1] else room.argmax())
        room[bay] -= size
        stowed.append((bay + 1, size))
    return sorted(rng.shuffled(stowed), key=lambda group: group[0])


def _precedence(
    rng: RandomStream, by_bay: dict[int, list[str]], density: float
) -> tuple[_NamePair, ...]:
    if density == 1:
        return tuple(pair for names in by_bay.values() for pair in pairwise(names))
    if density == 0:
        return ()
    _require_few_pairs(sum(math.comb(len(names), 2) for names in by_bay.values()))
    pairs = (pair for names in by_bay.values() for pair in combinations(names, 2))
    return tuple(pair for pair in pairs if rng.share() < density)


def _kept_apart(
    rng: RandomStream, by_bay: dict[int, list[str]], density: float
) -> tuple[_NamePair, ...]:
    if density == 0:
        return ()
    neighbours = [(by_bay[left], by_bay[right]) for left, right in pairwise(by_bay)]
    _require_few_pairs(sum(len(left) * len(right) for left, right in neighbours))
    pairs = ((i, j) for left, right in neighbours for i in left for j in right)
    return tuple(pair for pair in pairs if rng.share() < density)


def _require_few_pairs(pairs: int) -> None:
    if pairs > MAX_PAIRS:
        raise InputError(f"{pairs:,} pairs of tasks are above {MAX_PAIRS:,}. Give more bays.")
