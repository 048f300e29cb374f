"""Checks a plan for a real quay rule by rule. It shares no code with any solver."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

from pipeline.model.checking import Verdict, Violation, each_planned_once, verdict
from pipeline.model.dates import moment, period
from pipeline.model.fields import mode_of
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan, Mooring
from pipeline.problems.bap.quay import Quay, QuayBerth

_MOVES_TOLERANCE = 1e-6


class _CheckedStay(NamedTuple):
    """A plan's row, with its names looked up."""

    vessel: VesselCall
    quay: Quay
    berth: QuayBerth | None
    left: int  # The hull, which on a discrete quay is the whole berth.
    right: int
    start: int
    departure: int
    gangs: list[tuple[int, int, int]]  # The crane's number on the quay, its start and its finish.

    def broken(self, rule: str, what: str) -> Violation:
        return _broken(self.vessel, rule, what)


def check(instance: BapInstance, plan: BapPlan) -> Verdict:
    """Return the plan's cost and every rule that it breaks."""
    vessels = {vessel.name: vessel for vessel in instance.vessels}
    faults = list(each_planned_once("vessel", (row.vessel for row in plan.vessels), vessels))
    read = [_read_stay(instance, vessels[r.vessel], r) for r in plan.vessels if r.vessel in vessels]
    faults += [fault for fault in read if isinstance(fault, Violation)]
    stays = list(
        {stay.vessel.name: stay for stay in read if isinstance(stay, _CheckedStay)}.values()
    )
    ahead = [_from_now(instance, stay) for stay in stays]
    in_port = [stay for stay in ahead if not _has_sailed(instance, stay)]
    own_rules = (_place_rules, _time_rules, _work_rules)
    broken = chain(
        faults,
        (fault for stay in stays for fault in _past_rules(instance, stay)),
        (fault for stay in in_port for rules in own_rules for fault in rules(instance, stay)),
        _collisions(instance, ahead),
        _crossing_cranes(instance, ahead),
    )
    cost = math.fsum(amount for stay in stays for amount in _costs(instance, stay))
    return verdict(None if faults else cost, plan.objective, broken)


def _costs(instance: BapInstance, stay: _CheckedStay) -> Iterator[float]:
    vessel, hours, prices = stay.vessel, instance.step_hours, instance.prices_of(stay.vessel)
    yield prices.waiting * hours * (stay.start - mode_of(vessel.arrival))
    yield prices.alongside * hours * (stay.departure - stay.start)
    if vessel.due is not None:
        yield prices.late * hours * max(0, stay.departure - vessel.due)
    if preferred := vessel.preferred:
        origin = next(quay.origin for quay in instance.quays if quay.name == preferred.quay)
        yield prices.distance * abs(stay.quay.origin + stay.left - origin - preferred.position)
    for _, start, finish in stay.gangs:
        yield prices.gang + prices.crane_hour * hours * (finish - start)


def _read_stay(instance: BapInstance, vessel: VesselCall, row: Mooring) -> _CheckedStay | Violation:
    """Return the row's stay, or the violation that keeps it from being judged at all."""
    quay = next((quay for quay in instance.quays if quay.name == row.quay), None)
    if quay is None:
        return _broken(vessel, "unknown", f'is at quay "{row.quay}", which is not in the instance')
    cranes = {crane.name: k for k, crane in enumerate(quay.cranes)}
    if stranger := next((gang.crane for gang in row.gangs if gang.crane not in cranes), None):
        what = f'has crane "{stranger}", which is not on quay "{quay.name}"'
        return _broken(vessel, "crane", what)
    times = [time for gang in row.gangs for time in (gang.start, gang.finish)]
    for number in (row.start, row.departure, row.position or 0, *times):
        if number != int(number):
            what = f"has {number:.10g} in its row, but steps and metres are whole"
            return _broken(vessel, "step", what)
    berth, berths = None, [each.name for each in quay.berths]
    if row.berth in berths:
        berth = quay.berths[berths.index(row.berth)]
        left, right = quay.berth_spans()[berths.index(row.berth)]
    elif row.berth is not None:
        what = f'is at berth "{row.berth}", which quay "{quay.name}" does not have'
        return _broken(vessel, "unknown", what)
    elif berths or row.position is None:
        what = f'needs a {"berth" if berths else "position"} on quay "{quay.name}"'
        return _broken(vessel, "place", what)
    else:
        left, right = int(row.position), int(row.position) + (vessel.length or 0)
    gangs = [(cranes[gang.crane], int(gang.start), int(gang.finish)) for gang in row.gangs]
    return _CheckedStay(vessel, quay, berth, left, right, int(row.start), int(row.departure), gangs)


def _meet(first: tuple[int, int], second: tuple[int, int]) -> bool:
    """Tell whether each of two ranges begins before the other ends."""
    return first[0] < second[1] and second[0] < first[1]


def _broken(vessel: VesselCall, rule: str, what: str) -> Violation:
    return Violation(rule, f'vessel "{vessel.name}" {what}', (vessel.name,))


def _has_berthed(instance: BapInstance, stay: _CheckedStay) -> bool:
    return instance.now is not None and stay.vessel.actual is not None


def _has_sailed(instance: BapInstance, stay: _CheckedStay) -> bool:
    actual = stay.vessel.actual
    return instance.now is not None and actual is not None and actual.departure is not None


def _past_rules(instance: BapInstance, stay: _CheckedStay) -> Iterator[Violation]:
    """Require the past to be as it happened. No other rule judges it."""
    now, actual = instance.now, stay.vessel.actual
    if now is None:
        return
    if actual is None or actual.departure is None:
        what, time = ("starts", stay.start) if actual is None else ("departs", stay.departure)
        if time < now:
            cause = f"but had not done so by {moment(instance, now)}"
            yield stay.broken("past", f"{what} at {moment(instance, time)}, {cause}")
    if actual is None:
        return
    times = (("starts", stay.start, actual.start), ("departs", stay.departure, actual.departure))
    for what, time, true in times:
        if true not in (None, time):
            cause = f"but did so at {moment(instance, true or 0)}"
            yield stay.broken("past", f"{what} at {moment(instance, time)}, {cause}")
    if actual.berth != (stay.berth or stay.quay).name or actual.position not in (None, stay.left):
        yield stay.broken("past", "does not lie where it has berthed")


def _from_now(instance: BapInstance, stay: _CheckedStay) -> _CheckedStay:
    """Return the stay with only the gangs and the moves that lie ahead."""
    now, vessel = instance.now, stay.vessel
    if now is None or vessel.actual is None:
        return stay
    ahead = [
        (crane, max(now, start), finish) for crane, start, finish in stay.gangs if finish > now
    ]
    if vessel.moves is not None:
        cranes = Counter(
            s for _, start, finish in stay.gangs for s in range(max(0, start), min(now, finish))
        )
        done = math.fsum(instance.moves_a_step(vessel, count) for count in cranes.values())
        left = vessel.actual.moves_left
        moves = max(0, mode_of(vessel.moves) - done) if left is None else left
        vessel = vessel.model_copy(update={"moves": moves})
    return stay._replace(vessel=vessel, gangs=ahead)


def _place_rules(instance: BapInstance, stay: _CheckedStay) -> Iterator[Violation]:
    vessel, quay, berth, hull = stay.vessel, stay.quay, stay.berth, (stay.left, stay.right)
    where = (
        f'berth "{berth.name}"' if berth else f'metres {stay.left} to {stay.right} of "{quay.name}"'
    )
    for closure in quay.closed:
        here = _meet(hull, closure.span)
        if closure.berth is not None:
            here = berth is not None and berth.name == closure.berth
        is_over = instance.now is not None and closure.finish <= instance.now
        if (
            here
            and _meet((stay.start, stay.departure), (closure.start, closure.finish))
            and not is_over
        ):
            when = period(instance, closure.start, closure.finish)
            yield stay.broken("closure", f"lies at {where} during the closure {when}")
    if _has_berthed(instance, stay):
        return
    if not berth and vessel.only_position not in (None, stay.left):
        yield stay.broken("place", f"lies at {where}, but must begin at {vessel.only_position} m")
    if vessel.allowed and not {quay.name, berth and berth.name} & set(vessel.allowed):
        yield stay.broken("place", f"is not allowed at {where}")
    if quay.length is not None and (stay.left < 0 or stay.right > quay.length):
        yield stay.broken("place", f"lies at {where}, but that quay is {quay.length} m long")
    if quay.length is not None and (vessel.length or 0) > stay.right - stay.left:
        what = f"is {vessel.length} m long, but {where} has {stay.right - stay.left} m"
        yield stay.broken("place", what)
    depths = [stretch.depth for stretch in quay.depths if _meet(hull, stretch.span)]
    depths += [berth.depth] if berth and berth.depth is not None else []
    if vessel.draught > min(depths, default=vessel.draught):
        what = f"draws {vessel.draught:g} m, but there are only {min(depths):g} m at {where}"
        yield stay.broken("depth", what)


def _time_rules(instance: BapInstance, stay: _CheckedStay) -> Iterator[Violation]:
    vessel, berth = stay.vessel, stay.berth
    events = {"starts": stay.start, "departs": stay.departure}
    earliest = [
        ("it arrives", mode_of(vessel.arrival)),
        *([("its berth opens", berth.opens)] if berth else []),
    ]
    if _has_berthed(instance, stay):
        del events["starts"]
    for what, step in earliest if "starts" in events else ():
        if stay.start < step:
            times = f"{moment(instance, stay.start)}, before {what} at {moment(instance, step)}"
            yield stay.broken("window", f"starts at {times}")
    for event, what, last in (
        ("starts", "its latest start", vessel.latest_start),
        ("departs", "its deadline", vessel.deadline),
        ("departs", "its berth closes", berth.closes if berth else None),
    ):
        has_passed = _has_berthed(instance, stay) and (last or 0) < (instance.now or 0)
        if last is not None and event in events and events[event] > last and not has_passed:
            times = f"{moment(instance, events[event])}, after {what} at {moment(instance, last)}"
            yield stay.broken("window", f"{event} at {times}")
    for event, time in events.items():
        if vessel.tides is not None and not any(t.start <= time <= t.finish for t in vessel.tides):
            yield stay.broken("tide", f"{event} at {moment(instance, time)}, outside its tides")


def _work_rules(instance: BapInstance, stay: _CheckedStay) -> Iterator[Violation]:
    """Require the vessel's work to get done, by cranes that may do it."""
    begins = stay.start + instance.setup
    if stay.vessel.moves is None:
        yield from _handling_rules(instance, stay, begins)
        return
    if stay.departure < begins:
        yield stay.broken("work", f"departs before its setup ends at {moment(instance, begins)}")
    yield from _gang_rules(instance, stay, begins)
    if stay.vessel.team_rates and stay.gangs:
        yield from _team_rules(stay)
    yield from _moves_rules(instance, stay, mode_of(stay.vessel.moves))


def _handling_rules(instance: BapInstance, stay: _CheckedStay, begins: int) -> Iterator[Violation]:
    steps, place = stay.vessel.handling, (stay.berth or stay.quay).name
    if isinstance(steps, dict):
        longest = max(steps.values(), key=mode_of) if _has_berthed(instance, stay) else None
        steps = steps.get(place, steps.get(stay.quay.name, longest))
    if steps is None:
        yield stay.broken("handling", f'has no handling time at "{place}", so it cannot lie there')
    elif (ends := begins + mode_of(steps)) > stay.departure:
        times = f"{moment(instance, stay.departure)}, before its work ends at"
        yield stay.broken("handling", f"departs at {times} {moment(instance, ends)}")
    if stay.gangs:
        yield stay.broken("handling", "has a handling time, so it gets no gangs")


def _gang_rules(instance: BapInstance, stay: _CheckedStay, begins: int) -> Iterator[Violation]:
    for number, start, finish in stay.gangs:
        crane = stay.quay.cranes[number]
        gang = f'has crane "{crane.name}" {period(instance, start, finish)}'
        if not begins <= start < finish <= stay.departure:
            allowed = period(instance, begins, stay.departure)
            yield stay.broken("work", f"{gang}, but a gang must take some time {allowed}")
        for out in (out for out in crane.out if _meet((start, finish), (out.start, out.finish))):
            yield stay.broken(
                "crane", f"{gang}, but it is out {period(instance, out.start, out.finish)}"
            )
        reached = min(stay.right, crane.span[1]) - max(stay.left, crane.span[0])
        if 4 * reached < stay.right - stay.left:
            yield stay.broken("crane", f"{gang}, but it reaches less than a quarter of the hull")


def _team_rules(stay: _CheckedStay) -> Iterator[Violation]:
    numbers = {number for number, _, _ in stay.gangs}
    if len({(start, finish) for _, start, finish in stay.gangs}) > 1:
        yield stay.broken("team", "keeps one team, so all its gangs must start and finish together")
    elif max(numbers) - min(numbers) >= len(numbers):
        yield stay.broken("team", "keeps one team, so no other crane may stand between its cranes")


def _moves_rules(instance: BapInstance, stay: _CheckedStay, moves: float) -> Iterator[Violation]:
    vessel, done = stay.vessel, []
    for first, end in pairwise(sorted({time for _, *times in stay.gangs for time in times})):
        cranes = [number for number, start, finish in stay.gangs if start <= first < finish]
        count, when = len(set(cranes)), period(instance, first, end)
        if count < len(cranes):
            yield stay.broken("crane", f"has one crane in two gangs {when}")
        if count and not vessel.min_cranes <= count <= (vessel.max_cranes or 0):
            limits = f"{vessel.min_cranes} to {vessel.max_cranes}"
            yield stay.broken("moves", f"has {count} cranes {when}, but takes {limits}")
        done.append((end - first) * instance.moves_a_step(vessel, count))
    if (total := math.fsum(done)) < moves - _MOVES_TOLERANCE:
        yield stay.broken("moves", f"departs with {total:.10g} of its {moves:.10g} moves done")


def _collisions(instance: BapInstance, stays: Sequence[_CheckedStay]) -> Iterator[Violation]:
    def taken(stay: _CheckedStay) -> tuple[int, int]:
        return stay.start, stay.departure + instance.changeover

    for left, right in _at_one_time(stays, taken):
        apart, needed = right.left - left.right, 0 if left.berth else instance.gap
        is_over = any(_has_sailed(instance, stay) for stay in (left, right))
        if apart >= needed or (
            is_over and _has_berthed(instance, left) and _has_berthed(instance, right)
        ):
            continue
        what = f'share berth "{left.berth.name}"' if left.berth else f"overlap by {-apart} m"
        what = f"lie {apart} m apart, not {needed} m" if apart >= 0 else what
        when = period(instance, max(left.start, right.start), min(taken(left)[1], taken(right)[1]))
        note = " (changeover included)" * bool(instance.changeover)
        yield _between(left, right, "collision", f"{what} {when}{note}")


def _crossing_cranes(instance: BapInstance, stays: Sequence[_CheckedStay]) -> Iterator[Violation]:
    def worked(stay: _CheckedStay) -> tuple[int, int]:
        return min(gang[1] for gang in stay.gangs), max(gang[2] for gang in stay.gangs)

    for left, right in _at_one_time([stay for stay in stays if stay.gangs], worked):
        crossings = (
            (first, second)
            for first in left.gangs
            for second in right.gangs
            if first[0] >= second[0] and _meet(first[1:], second[1:])
        )
        if crossing := next(crossings, None):
            first, second = crossing
            names = [left.quay.cranes[gang[0]].name for gang in crossing]
            what = f'need crane "{names[0]}" to the left of crane "{names[1]}"'
            what = f'both have crane "{names[0]}"' if first[0] == second[0] else what
            when = period(instance, max(first[1], second[1]), min(first[2], second[2]))
            yield _between(left, right, "crane order", f"{what} {when}")


def _at_one_time(
    stays: Sequence[_CheckedStay], times: Callable[[_CheckedStay], tuple[int, int]]
) -> Iterator[tuple[_CheckedStay, _CheckedStay]]:
    """Yield each pair on one quay whose times meet, the left one first."""
    timed = sorted(((stay.quay.name, times(stay), stay) for stay in stays), key=lambda t: t[:2])
    for place, (quay, own, stay) in enumerate(timed):
        for later in range(place + 1, len(timed)):
            others_quay, others, other = timed[later]
            if others_quay != quay or others[0] >= own[1]:
                break
            if _meet(own, others):
                yield (stay, other) if stay.left <= other.left else (other, stay)


def _between(left: _CheckedStay, right: _CheckedStay, rule: str, what: str) -> Violation:
    names = left.vessel.name, right.vessel.name
    return Violation(rule, f'vessels "{names[0]}" and "{names[1]}" {what}', names)
