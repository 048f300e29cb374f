"""Carries an earlier plan over to an instance that may have changed."""

from collections.abc import Mapping

from pipeline.model.errors import InputError
from pipeline.problems.bap import limits
from pipeline.problems.bap.call import CostRates, Preference, VesselCall
from pipeline.problems.bap.checker import check
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan, Mooring
from pipeline.problems.bap.quay import Period

# What a place and a start can break on their own. Clashes between pins are left to the search.
_RULES_OF_A_PIN = ("unknown", "step", "place", "depth", "window", "closure", "tide")
# A metre off its pin costs a vessel as much as this many hours of delay to the dearest vessel.
# More holds it more surely, but dwarfs the costs that the search is to tell apart.
_HOURS_A_METRE = 100


def hold(instance: BapInstance, pins: Mapping[str, Mooring]) -> BapInstance:
    """Quay, berth and start become rules. No rule fixes a position, so a steep price does."""
    if not pins:
        return instance
    berthings = (
        row.model_copy(update={"departure": row.start, "gangs": ()}) for row in pins.values()
    )
    for violation in check(instance, BapPlan(vessels=tuple(berthings))).violations:
        if violation.rule in _RULES_OF_A_PIN:
            raise InputError(f"cannot pin as in that plan: {violation.message}. Leave it unpinned.")
    steep = _HOURS_A_METRE * max(1, *(sum(instance.prices_of(v)) for v in instance.vessels))
    vessels = (_held(v, pins[v.name], steep) if v.name in pins else v for v in instance.vessels)
    return instance.model_copy(update={"vessels": tuple(vessels)})


def _held(vessel: VesselCall, row: Mooring, steep: float) -> VesselCall:
    start = int(row.start)
    if start > limits.MAX_STEP:
        raise InputError(f'cannot pin "{vessel.name}" after step {limits.MAX_STEP:,}.')
    # Tides forbid an earlier start. A later arrival would too, but would hide the cost of waiting.
    tides = vessel.tides or (Period(start=0, finish=limits.MAX_STEP),)
    left = (Period(start=max(start, t.start), finish=t.finish) for t in tides if t.finish >= start)
    held = {"allowed": (row.berth or row.quay,), "latest_start": start, "tides": tuple(left)}
    if row.berth is not None:
        return vessel.model_copy(update=held)
    prices = (vessel.prices or CostRates()).model_copy(update={"distance": steep})
    preferred = Preference(quay=row.quay, position=int(row.position or 0))
    return vessel.model_copy(update=held | {"preferred": preferred, "prices": prices})


def complete(instance: BapInstance, plan: BapPlan) -> BapPlan:
    """Drop the rows of vessels that are gone."""
    rows = {row.vessel: row for row in plan.vessels}
    return BapPlan(vessels=tuple(rows[v.name] for v in instance.vessels if v.name in rows))
