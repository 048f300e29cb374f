"""How a plan for real quays carries over, and the part of its week that is still to be planned."""

import math
import statistics
from collections.abc import Collection, Mapping
from typing import Any

from pipeline.model.errors import InputError
from pipeline.model.fields import mode_of
from pipeline.problems.bap import limits, past
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.bap.checker import check
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.legal_places import MOVES_TOLERANCE
from pipeline.problems.bap.past import handling_at, hull_of, within, work_left
from pipeline.problems.bap.plan import BapPlan, Mooring
from pipeline.problems.bap.quay import Closure, Period, Quay
from pipeline.toolkit.parts.past import with_known_arrivals
from pipeline.toolkit.parts.replanning import Remainder, VesselRules

_HOURS_A_MOVE = 4
# What a place and a start can break on their own. Clashes between pins are left to the search.
_RULES_OF_A_PIN = ("unknown", "step", "place", "depth", "window", "closure", "tide")


class QuayRules(VesselRules):
    pinned = ("quay", "berth", "position", "start")
    place = ("quay", "berth", "position")

    def pin(self, instance: BapInstance, pins: Mapping[str, Mooring]) -> BapInstance:
        if not pins:
            return instance
        berthings = (
            row.model_copy(update={"departure": row.start, "gangs": ()}) for row in pins.values()
        )
        for violation in check(instance, BapPlan(vessels=tuple(berthings))).violations:
            if violation.rule in _RULES_OF_A_PIN:
                raise InputError(
                    f"cannot pin as in that plan: {violation.message}. Leave it unpinned."
                )
        vessels = (_pinned(v, pins[v.name]) if v.name in pins else v for v in instance.vessels)
        return instance.model_copy(update={"vessels": tuple(vessels)})

    def complete(self, instance: BapInstance, plan: BapPlan) -> BapPlan:
        rows = {row.vessel: row for row in plan.vessels}
        return BapPlan(vessels=tuple(rows[v.name] for v in instance.vessels if v.name in rows))

    def amend(
        self,
        given: BapInstance,
        ranked: BapInstance,
        plan: BapPlan,
        now: int | None,
        pins: Collection[str],
    ) -> tuple[BapInstance, BapPlan]:
        return past.amended(with_known_arrivals(ranked, given, now, pins), plan, now, pins)

    def has_ended(self, row: Mooring, now: int) -> bool:
        return (row.departure or row.start) <= now

    def usual_move_price(self, amended: BapInstance) -> float:
        """Return what a typical vessel pays for a few hours in port."""
        prices = map(amended.prices_of, amended.vessels)
        return _HOURS_A_MOVE * statistics.median(each.alongside or each.waiting for each in prices)

    def remainder(self, amended: BapInstance, plan: BapPlan) -> Remainder:
        return _QuayRemainder(amended, plan)


RULES = QuayRules()


def _pinned(vessel: VesselCall, row: Mooring) -> VesselCall:
    start = int(row.start)
    if start > limits.MAX_STEP:
        raise InputError(f'cannot pin "{vessel.name}" after step {limits.MAX_STEP:,}.')
    # Tides forbid an earlier start. A later arrival would too, but would hide the cost of waiting.
    tides = vessel.tides or (Period(start=0, finish=limits.MAX_STEP),)
    left = (Period(start=max(start, t.start), finish=t.finish) for t in tides if t.finish >= start)
    rules = {"allowed": (row.berth or row.quay,), "latest_start": start, "tides": tuple(left)}
    position = None if row.berth or row.position is None else int(row.position)
    return vessel.model_copy(update=rules | {"only_position": position})


class _QuayRemainder(Remainder):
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

    def with_past(self, plan: BapPlan) -> BapPlan:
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
        """Drop the closures that are over, and close the place of a vessel that just sailed."""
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
