"""What a problem tells the replanning engine, which knows none of its fields."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from pipeline.model.errors import InputError, notify
from pipeline.model.fields import mode_of
from pipeline.model.fuzzy.numbers import Triangle
from pipeline.model.options import option
from pipeline.model.plan import Plan
from pipeline.toolkit.parts.past import with_known_arrivals

_CALL_LABEL = re.compile(r" \([^()]*\)$")
_SAME_CALL_HOURS = 72  # Further from its planned start, an arrival is taken for another call.


class Remainder:
    """What a solver is still to decide. These defaults serve where that is everything."""

    def __init__(self, instance: Any, start: Plan) -> None:
        self.instance, self.start = instance, start  # No instance, if every vessel has sailed.

    def with_past(self, plan: Any) -> Plan:
        """Put the past back into a plan for the remainder."""
        return plan


class ReplanningRules:
    """How one problem's plans carry over. These defaults serve a problem that has no past.

    ``given`` is an instance as the user gave it, ``ranked`` its crisp form, and ``amended`` that
    form with what has happened.
    """

    pinned: tuple[str, ...] = ()  # The fields of a row that a pin holds.
    # Changing any of the first costs the move price, and any of the second a share of it.
    place: tuple[str, ...] = ()
    timing: tuple[str, ...] = ()

    def pin(self, ranked: Any, rows: Mapping[str, Any]) -> Any:
        """Narrow an instance so that every plan keeps these rows' pinned fields."""
        return ranked

    def complete(self, ranked: Any, plan: Any) -> Any:
        """Drop the rows of what is gone, and work out the fields that follow from decisions."""
        return plan

    def match_names(self, given: Any, plan: Any) -> Any:
        """Rename the rows that the instance now lists under another name."""
        return plan

    def tells_of_past(self, given: Any) -> bool:
        """Say whether the instance holds facts that count only with a now."""
        return False

    def amend(
        self, given: Any, ranked: Any, plan: Any, now: int | None, pins: Collection[str]
    ) -> tuple[Any, Any]:
        """Return the ranked instance and the plan, as amended by what has happened."""
        if now is not None:
            raise InputError(
                f"the problem {given.problem} has no way to plan from a {option('now')}."
            )
        return ranked, plan

    def with_pins(self, given: Any, ranked: Any, pins: Collection[str]) -> Any:
        """Return the instance that judges a plan which was made with pins, but with no now."""
        return ranked

    def still_vague(
        self, amended: Any, vague: list[Triangle], crisp: list[Triangle]
    ) -> list[Triangle]:
        """Choose each time of the amended instance: as the scenario has it, or else crisp."""
        return vague if len(vague) == len(crisp) else crisp

    def begun(self, amended: Any) -> Collection[str]:
        """Name the rows that the past holds in place, so that they need no pin."""
        return ()

    def has_ended(self, row: Any, now: int) -> bool:
        """Say whether a row lies wholly in the past, so that it may leave the list unnoticed."""
        return False

    def as_compared(self, plan: Any, amended_plan: Any) -> Any:
        """Restate the earlier plan so that only real changes differ from it."""
        return plan

    def mention_altered_pins(self, plan: Any, pinned_rows: Mapping[str, Any]) -> None:
        """Give a notice if a pinned row no longer means what it did in the earlier plan."""

    def usual_move_price(self, amended: Any) -> float:
        """Return what another place must save, if the user does not say."""
        return 0

    def remainder(self, amended: Any, plan: Any) -> Remainder:
        """Cut the past off an amended instance and its plan."""
        return Remainder(amended, plan)


class VesselRules(ReplanningRules):
    """The rules that all plans of vessels share."""

    timing = ("start",)

    def match_names(self, given: Any, plan: Any) -> Any:
        """Follow a vessel that gains or loses its voyage, as its other call joins or leaves."""
        planned = {row.vessel: row for row in plan.vessels}
        listed = {vessel.name for vessel in given.vessels}
        new = [vessel for vessel in given.vessels if vessel.name not in planned]
        pairs = sorted(
            (abs(mode_of(vessel.arrival) - row.start) * given.step_hours, name, vessel.name)
            for name, row in planned.items()
            for vessel in (new if name not in listed else ())
            if _CALL_LABEL.sub("", name) == _CALL_LABEL.sub("", vessel.name)
        )
        names: dict[str, str] = {}
        for hours, old, name in pairs:
            if hours <= _SAME_CALL_HOURS and old not in names and name not in names.values():
                names[old] = name
                notify(f'"{old}" of the earlier plan is taken to be "{name}".')
        rows = (r.model_copy(update={"vessel": names.get(r.vessel, r.vessel)}) for r in plan.rows)
        return plan.model_copy(update={"vessels": tuple(rows)}) if names else plan

    def tells_of_past(self, given: Any) -> bool:
        return any(vessel.actual for vessel in given.vessels)

    def with_pins(self, given: Any, ranked: Any, pins: Collection[str]) -> Any:
        return with_known_arrivals(ranked, given, None, pins)

    def begun(self, amended: Any) -> Collection[str]:
        return {v.name for v in amended.vessels if amended.now is not None and v.actual}
