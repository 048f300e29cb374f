"""Why a week has no berth plan. Every reason given here is a proof; finding none proves nothing."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.model.dates import moment, period
from pipeline.model.fields import mode_of
from pipeline.model.wording import quoted
from pipeline.problems.tbap.instance import Berth, Profile, TbapInstance, Vessel

Steps = NDArray[np.int64]

# Vessels with the widest windows constrain least, so they are left out beyond this many cells.
_MOST_CELLS = 5_000_000


class _Demand(NamedTuple):
    """Holds a vessel's running total of cranes, or of berths, under each of its legal stays."""

    vessel: Vessel
    first: int
    totals: Steps  # stay × (steps since first + 1)

    def least(self, length: int, horizon: int) -> Steps:
        """Return the least that it needs in the ``length`` steps from each step on."""
        span = self.totals.shape[1] - 1
        begins = np.arange(max(0, self.first - length), min(horizon, self.first + span))
        until = np.clip(begins + length - self.first, 0, span)
        since = np.clip(begins - self.first, 0, span)
        need = np.zeros(horizon, dtype=np.int64)
        need[begins] = (self.totals[:, until] - self.totals[:, since]).min(axis=0)
        return need


def infeasibility_reasons(instance: TbapInstance) -> list[str]:
    stays = {vessel.name: _legal_stays(instance, vessel) for vessel in instance.vessels}
    if stranded := [vessel for vessel in instance.vessels if not stays[vessel.name]]:
        return [_why_stranded(instance, vessel) for vessel in stranded]
    cranes, berths = _demands(instance, stays)
    reasons = _shortages(instance, cranes, np.array(instance.capacities()), "crane")
    groups = dict.fromkeys(_berths_of(instance, vessel) for vessel in instance.vessels)
    for group in groups | {instance.berths: None}:
        steps = np.arange(instance.horizon)
        supply = np.sum([(b.opens <= steps) & (steps < b.closes) for b in group], axis=0)
        names = {berth.name for berth in group}
        whole_quay = len(group) == len(instance.berths)
        tied = [d for d in berths if whole_quay or names.issuperset(d.vessel.berths or [None])]
        where = "" if whole_quay else f" at {quoted(berth.name for berth in group)}"
        reasons += _shortages(instance, tied, supply, "berth", where)
    return reasons


def _berths_of(instance: TbapInstance, vessel: Vessel) -> tuple[Berth, ...]:
    return tuple(b for b in instance.berths if vessel.berths is None or b.name in vessel.berths)


def _stays_in_window(instance: TbapInstance, vessel: Vessel) -> Iterator[tuple[int, Profile]]:
    last = min(vessel.latest_start, instance.horizon - 1)
    for start in range(int(mode_of(vessel.arrival)), last + 1):
        for profile in vessel.profiles:
            if profile.shift_offset in (None, start % instance.steps_per_shift):
                yield start, profile


def _stays_at_open_berths(instance: TbapInstance, vessel: Vessel) -> list[tuple[int, Profile]]:
    hours = {(b.opens, min(b.closes, instance.horizon)) for b in _berths_of(instance, vessel)}
    return [
        (start, profile)
        for start, profile in _stays_in_window(instance, vessel)
        if any(opens <= start <= closes - len(profile.cranes) for opens, closes in hours)
    ]


def _legal_stays(instance: TbapInstance, vessel: Vessel) -> list[tuple[int, Profile]]:
    capacity = instance.capacities()
    lowest = min(capacity)
    return [
        (start, profile)
        for start, profile in _stays_at_open_berths(instance, vessel)
        if max(profile.cranes) <= lowest
        or all(cranes <= capacity[step] for step, cranes in enumerate(profile.cranes, start))
    ]


def _why_stranded(instance: TbapInstance, vessel: Vessel) -> str:
    arrives, latest = (
        moment(instance, mode_of(vessel.arrival)),
        moment(instance, vessel.latest_start),
    )
    if mode_of(vessel.arrival) > vessel.latest_start:
        return f'vessel "{vessel.name}" arrives at {arrives}, after its latest start at {latest}'
    if _stays_at_open_berths(instance, vessel):
        cause = "each needs more cranes than there are"
    elif any(_stays_in_window(instance, vessel)) or mode_of(vessel.arrival) >= instance.horizon:
        cause = "no berth is open for the whole stay within the horizon"
    else:
        cause = "none may start at those steps of a shift"
    window = f"its window from {arrives} to {latest}"
    return f'vessel "{vessel.name}" has no profile that fits {window} ({cause})'


def _demands(
    instance: TbapInstance, stays: dict[str, list[tuple[int, Profile]]]
) -> tuple[list[_Demand], list[_Demand]]:
    cranes, berths, cells = [], [], 0
    for vessel in sorted(instance.vessels, key=lambda vessel: len(stays[vessel.name])):
        own = stays[vessel.name]
        first = own[0][0]
        span = max(start + len(profile.cranes) for start, profile in own) - first
        cells += len(own) * span
        if cells > _MOST_CELLS:
            break
        use = np.zeros((2, len(own), span + 1), dtype=np.int64)
        for row, (start, profile) in enumerate(own):
            steps = slice(start - first + 1, start - first + 1 + len(profile.cranes))
            use[0, row, steps], use[1, row, steps] = profile.cranes, 1
        cranes.append(_Demand(vessel, first, use[0].cumsum(axis=1)))
        berths.append(_Demand(vessel, first, use[1].cumsum(axis=1)))
    return cranes, berths


def _shortages(
    instance: TbapInstance, demands: Sequence[_Demand], supply: Steps, unit: str, where: str = ""
) -> list[str]:
    """Describe the shortest periods in which the least that vessels need is more than there is."""
    horizon, offered = instance.horizon, np.concatenate([[0], supply.cumsum()])
    length = 1
    while demands:
        need = np.zeros(horizon, dtype=np.int64)
        for demand in demands:
            need += demand.least(length, horizon)
        have = offered[np.minimum(np.arange(horizon) + length, horizon)] - offered[:-1]
        short = np.flatnonzero(need > have)
        reasons = []
        # Single steps are joined into stretches; of longer periods that overlap, the worst is told.
        for begins in np.split(short, np.flatnonzero(np.diff(short) > length) + 1):
            if len(begins) == 0:
                continue
            worst = int(begins[np.argmax((need - have)[begins])])
            told = begins if length == 1 else np.array([worst])
            names = quoted(d.vessel.name for d in demands if d.least(length, horizon)[told].any())
            when = period(instance, int(told[0]), min(horizon, int(told[-1]) + length))
            hours, units = (1, "s") if length == 1 else (instance.step_hours, " hours")
            reasons.append(
                f"{when}, vessels {names} need more {unit}s than there are{where} "
                f"({need[worst] * hours:.12g} {unit}{units} against {have[worst] * hours:.12g})"
            )
        if reasons or length >= horizon:
            return reasons
        length += 1 + length // 8
    return []
