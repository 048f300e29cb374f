"""Carries an earlier berth plan over to an instance that may have changed."""

from collections.abc import Mapping

from pipeline.model.errors import InputError
from pipeline.problems.tbap.checker import check
from pipeline.problems.tbap.instance import TbapInstance, Vessel
from pipeline.problems.tbap.plan import Berthing, TbapPlan


def hold(instance: TbapInstance, pins: Mapping[str, Berthing]) -> TbapInstance:
    for violation in check(instance, TbapPlan(vessels=tuple(pins.values()))).violations:
        # Clashes between pinned vessels are left to the search, which reports them as no plan.
        if violation.rule not in ("missing", "overlap", "capacity"):
            raise InputError(f"cannot pin as in that plan: {violation.message}. Leave it unpinned.")
    vessels = tuple(_held(v, pins[v.name]) if v.name in pins else v for v in instance.vessels)
    return instance.model_copy(update={"vessels": vessels})


def _held(vessel: Vessel, row: Berthing) -> Vessel:
    # Copies of the one profile keep the plan's profile number meaningful.
    profiles = (vessel.profiles[row.profile],) * (row.profile + 1)
    window = {"arrival": row.start, "latest_start": int(row.start)}
    return vessel.model_copy(update={**window, "berths": (row.berth,), "profiles": profiles})


def complete(instance: TbapInstance, plan: TbapPlan) -> TbapPlan:
    """Drop the rows of vessels that are gone, and work out finishes anew."""
    rows = {row.vessel: row for row in plan.vessels}
    return TbapPlan(
        vessels=tuple(
            row.model_copy(update={"finish": _finish(vessel, row)})
            for vessel in instance.vessels
            if (row := rows.get(vessel.name))
        )
    )


def _finish(vessel: Vessel, row: Berthing) -> float | None:
    known = 0 <= row.profile < len(vessel.profiles)
    return row.start + len(vessel.profiles[row.profile].cranes) if known else None
