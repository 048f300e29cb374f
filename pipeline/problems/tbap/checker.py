"""Checks a berth plan rule by rule. It shares no code with any solver."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, groupby
from typing import NamedTuple

from pipeline.model.checking import Verdict, Violation, each_planned_once, verdict
from pipeline.model.dates import moment, period
from pipeline.model.fields import mode_of
from pipeline.model.wording import quoted
from pipeline.problems.tbap.instance import Profile, TbapInstance, Vessel
from pipeline.problems.tbap.plan import Berthing, TbapPlan


class _Stay(NamedTuple):
    vessel: Vessel
    row: Berthing
    berth: int
    profile: Profile
    start: int
    finish: int


def check(instance: TbapInstance, plan: TbapPlan) -> Verdict:
    vessels = {vessel.name: vessel for vessel in instance.vessels}
    berths = {berth.name: k for k, berth in enumerate(instance.berths)}
    faults = list(each_planned_once("vessel", (row.vessel for row in plan.vessels), vessels))
    stays: dict[str, _Stay] = {}
    for row in plan.vessels:
        if row.vessel not in vessels:
            continue
        vessel = vessels[row.vessel]
        unreadable = list(_unreadable(row, vessel, berths))
        faults += unreadable
        if not unreadable:
            profile, start = vessel.profiles[row.profile], int(row.start)
            finish = start + len(profile.cranes)
            stays[row.vessel] = _Stay(vessel, row, berths[row.berth], profile, start, finish)
    broken = chain(
        faults,
        (fault for stay in stays.values() for fault in _own_rules(instance, stay)),
        _shared_berths(instance, list(stays.values())),
        _crane_excess(instance, list(stays.values())),
    )
    return verdict(None if faults else _net_value(instance, stays), plan.objective, broken)


def _net_value(instance: TbapInstance, stays: dict[str, _Stay]) -> float:
    cost = instance.housekeeping_cost
    housekeeping = math.fsum(
        flow.containers * cost[stays[flow.source].berth][stays[flow.target].berth]
        for flow in instance.flows
    )
    return math.fsum(stay.profile.value for stay in stays.values()) - housekeeping / 2


def _broken(row: Berthing, rule: str, what: str) -> Violation:
    return Violation(rule, f'vessel "{row.vessel}" {what}', (row.vessel,))


def _unreadable(row: Berthing, vessel: Vessel, berths: dict[str, int]) -> Iterator[Violation]:
    if row.berth not in berths:
        yield _broken(row, "unknown", f'is at berth "{row.berth}", which is not in the instance')
    if not 0 <= row.profile < len(vessel.profiles):
        what = f"uses profile {row.profile}, but has only 0 … {len(vessel.profiles) - 1}"
        yield _broken(row, "unknown", what)
    if row.start != int(row.start):
        yield _broken(row, "step", f"starts between two steps, at {row.start:.10g}")


def _own_rules(instance: TbapInstance, stay: _Stay) -> Iterator[Violation]:
    vessel, row, berth = stay.vessel, stay.row, instance.berths[stay.berth]

    def at(step: float) -> str:
        return moment(instance, step)

    arrival, closes = mode_of(vessel.arrival), min(berth.closes, instance.horizon)
    if stay.start < arrival:
        what = f"starts at {at(stay.start)}, before it arrives at {at(arrival)}"
        yield _broken(row, "window", what)
    if stay.start > vessel.latest_start:
        what = f"starts at {at(stay.start)}, after its latest start at {at(vessel.latest_start)}"
        yield _broken(row, "window", what)
    if stay.start < berth.opens or stay.finish > closes:
        what = f'stays {period(instance, stay.start, stay.finish)}, but berth "{berth.name}"'
        yield _broken(row, "closed", f"{what} is open {period(instance, berth.opens, closes)}")
    offset = stay.start % instance.steps_per_shift
    if stay.profile.shift_offset not in (None, offset):
        what = f"starts at step {offset} of a shift, but profile {row.profile} starts only at"
        yield _broken(row, "shift", f"{what} step {stay.profile.shift_offset}")
    if row.finish is not None and row.finish != stay.finish:
        what = f"finishes at {at(stay.finish)}, not {at(row.finish)} as stated"
        yield _broken(row, "finish", what)
    if (now := instance.now) is not None:
        actual = vessel.actual
        if actual is None and stay.start < now:
            yield _broken(row, "past", f"starts at {at(stay.start)}, but had not by {at(now)}")
        if actual and (actual.start, actual.berth) != (stay.start, berth.name):
            yield _broken(
                row, "past", f'has berthed at "{actual.berth}" at {at(actual.start or 0)}'
            )
        if actual and stay.finish < now and actual.departure is None:
            yield _broken(row, "past", f"leaves at {at(stay.finish)}, but had not by {at(now)}")
    if vessel.berths is not None and berth.name not in vessel.berths:
        yield _broken(row, "berth", f'may not use berth "{berth.name}"')


def _shared_berths(instance: TbapInstance, stays: list[_Stay]) -> Iterator[Violation]:
    stays = sorted(stays, key=lambda stay: (stay.berth, stay.start))
    for place, first in enumerate(stays):
        for later in range(place + 1, len(stays)):
            second = stays[later]
            if second.berth != first.berth or second.start >= first.finish:
                break
            names = (first.vessel.name, second.vessel.name)
            when = period(instance, second.start, min(first.finish, second.finish))
            message = f'vessels "{names[0]}" and "{names[1]}" share berth "{first.row.berth}"'
            yield Violation("overlap", f"{message} {when}", names)


def _crane_excess(instance: TbapInstance, stays: list[_Stay]) -> Iterator[Violation]:
    """Yield one violation for each stretch of steps with the same excess."""
    used: dict[int, int] = defaultdict(int)
    for stay in stays:
        for step, cranes in enumerate(stay.profile.cranes, stay.start):
            used[step] += cranes
    capacity = instance.capacities()
    over = sorted(
        s for s, cranes in used.items() if 0 <= s < len(capacity) and cranes > capacity[s]
    )
    stretches = groupby(enumerate(over), lambda at: (at[1] - at[0], used[at[1]], capacity[at[1]]))
    for (_, cranes, available), stretch in stretches:
        steps = [step for _, step in stretch]
        first, end = steps[0], steps[-1] + 1
        names = tuple(s.vessel.name for s in stays if s.start < end and first < s.finish)
        message = f"{cranes} cranes work {period(instance, first, end)}, but there are {available}"
        yield Violation("capacity", f"{message} (vessels {quoted(names)})", names)
