"""Carries an earlier plan over to an instance that may have changed."""

from collections.abc import Mapping

from pipeline.model.errors import InputError
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan, Mooring


def hold(instance: BapInstance, pins: Mapping[str, Mooring]) -> BapInstance:
    if pins:
        raise InputError("vessels at a real quay cannot be pinned.")
    return instance


def complete(instance: BapInstance, plan: BapPlan) -> BapPlan:
    """Drop the rows of vessels that are gone."""
    rows = {row.vessel: row for row in plan.vessels}
    return BapPlan(vessels=tuple(rows[v.name] for v in instance.vessels if v.name in rows))
