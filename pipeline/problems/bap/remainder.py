"""The part of a week that is still to be planned, as an ordinary instance that any solver takes."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from pipeline.model.fields import mode_of
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.legal_places import MOVES_TOLERANCE
from pipeline.problems.bap.plan import BapPlan, Gang, Mooring
from pipeline.problems.bap.quay import Closure, Period, Quay
from pipeline.toolkit.parts.past import Hull, Remainder


class QuayRemainder(Remainder):
    """A vessel that is alongside comes again, to its own place, with the work that is left."""

    def __init__(self, amended: BapInstance, earlier: BapPlan) -> None:
        super().__init__(amended, earlier)
        self._week, self._past = amended, dict[str, Mooring]()
        if (now := amended.now) is None:
            return
        self._now, rows, vessels = now, {row.vessel: row for row in earlier.vessels}, []
        self._past = {v.name: rows[v.name] for v in amended.vessels if v.actual}
        for vessel in amended.vessels:
            if vessel.actual is None:
                arrival = max(mode_of(vessel.arrival), float(now))
                vessels.append(vessel.model_copy(update={"arrival": arrival}))
            elif vessel.actual.departure is None:
                row = rows[vessel.name]
                vessels.append(again := self._coming_again(vessel, row))
                ahead = within(row.gangs, now, math.inf) if again.moves else ()
                rows[vessel.name] = row.model_copy(update={"start": again.arrival, "gangs": ahead})
        left = {"vessels": tuple(vessels), "quays": tuple(map(self._from_now, amended.quays))}
        self.instance = amended.model_copy(update=left).at(None) if vessels else None
        self.start = BapPlan(vessels=tuple(rows[v.name] for v in vessels if v.name in rows))

    def whole(self, plan: BapPlan) -> BapPlan:
        rows = self._past | {row.vessel: self._with_its_past(row) for row in plan.vessels}
        return BapPlan(vessels=tuple(rows[v.name] for v in self._week.vessels if v.name in rows))

    def _with_its_past(self, row: Mooring) -> Mooring:
        if (past := self._past.get(row.vessel)) is None:
            return row
        gangs = list(within(past.gangs, 0, self._now))
        for gang in row.gangs:
            ended = [g for g in gangs if (g.crane, g.finish) == (gang.crane, gang.start)]
            if ended:
                gangs[gangs.index(ended[0])] = ended[0].model_copy(update={"finish": gang.finish})
            else:
                gangs.append(gang)
        return past.model_copy(update={"departure": row.departure, "gangs": tuple(gangs)})

    def _coming_again(self, vessel: VesselCall, row: Mooring) -> VesselCall:
        week, now, start = self._week, self._now, int(row.start)
        work: dict[str, Any]
        if vessel.moves is not None and (moves := work_left(week, vessel, row)) > MOVES_TOLERANCE:
            start, work = max(start, now - week.setup), {"moves": moves}
        else:
            steps = max(handling_at(vessel, row.berth, row.quay), now - start - week.setup)
            work = {"moves": None, "handling": float(steps)}
        ahead = (
            Period(start=max(now, t.start), finish=t.finish)
            for t in vessel.tides or ()
            if t.finish >= now
        )
        hull = hull_of(week, vessel, dict(row))
        return vessel.model_copy(
            update={
                **work,
                "arrival": float(start),
                "latest_start": start,
                "deadline": vessel.deadline if (vessel.deadline or 0) >= now else None,
                "tides": vessel.tides and (Period(start=start, finish=start), *ahead),
                # It lies there, whatever the rules say of its size.
                "length": vessel.length and min(vessel.length, int(hull.right - hull.left)),
                "draught": 0,
                "allowed": (row.berth or row.quay,),
                "only_position": None if row.position is None else int(row.position),
                "actual": None,
            }
        )

    def _from_now(self, quay: Quay) -> Quay:
        """Without what is over, but with the changeover after a vessel that has just sailed."""
        week, now = self._week, self._now
        closed = [closure for closure in quay.closed if closure.finish > now]
        here = [
            (v, self._past[v.name])
            for v in week.vessels
            if v.actual and self._past[v.name].quay == quay.name
        ]
        hulls = [
            (v.actual.departure if v.actual else None, hull_of(week, v, dict(row)))
            for v, row in here
        ]
        gap = 0 if quay.berths else week.gap
        for sailed, (_, left, right) in hulls:
            if sailed is None or sailed + week.changeover <= now:
                continue
            left, right = max(0, left - gap), right + gap
            for near in (hull for departure, hull in hulls if departure is None):
                if near.left < right and left < near.right:
                    left, right = (near.right, right) if near.left <= left else (left, near.left)
            if left < right:
                times = {"start": now, "finish": sailed + week.changeover}
                closed.append(Closure.model_validate({"from": left, "to": right, **times}))
        berths = (b.model_copy(update={"opens": 0}) if b.opens <= now else b for b in quay.berths)
        return quay.model_copy(update={"closed": tuple(closed), "berths": tuple(berths)})


def within(gangs: Iterable[Gang], first: float, end: float) -> tuple[Gang, ...]:
    """The parts of gangs that lie in a period."""
    cut = ((gang, max(first, gang.start), min(end, gang.finish)) for gang in gangs)
    return tuple(Gang(crane=gang.crane, start=a, finish=b) for gang, a, b in cut if a < b)


def work_left(instance: BapInstance, vessel: VesselCall, row: Mooring) -> float:
    """The moves that the list gives as left, or else those that its gangs have not yet made."""
    if vessel.actual and vessel.actual.moves_left is not None:
        return vessel.actual.moves_left
    past = within(row.gangs, 0, instance.now or 0)
    teams = Counter(step for gang in past for step in range(int(gang.start), int(gang.finish)))
    done = math.fsum(instance.moves_a_step(vessel, cranes) for cranes in teams.values())
    return max(0, mode_of(vessel.moves or 0) - done)


def handling_at(vessel: VesselCall, *places: str | None) -> int:
    """The longest of its handling times, at a place for which it has none."""
    times = vessel.handling if isinstance(vessel.handling, dict) else {"": vessel.handling or 0}
    own = [times[place] for place in places if place is not None and place in times]
    return math.ceil(max(map(mode_of, own[:1] or times.values())))


def hull_of(instance: BapInstance, vessel: VesselCall, place: Mapping[str, Any]) -> Hull:
    quay = next(quay for quay in instance.quays if quay.name == place["quay"])
    spans = quay.spans_by_berth()
    left = place["position"] or 0
    return Hull(quay.name, *spans.get(place["berth"], (left, left + (vessel.length or 0))))
