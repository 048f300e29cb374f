"""How a tactical plan carries over, and the part of its week that is still to be planned."""

import statistics
from collections.abc import Collection, Mapping

from pipeline.model.errors import InputError, notify
from pipeline.model.fields import mode_of
from pipeline.model.fuzzy.numbers import Triangle
from pipeline.model.problem import same_objective
from pipeline.model.wording import quoted
from pipeline.problems.tbap import past
from pipeline.problems.tbap.checker import check
from pipeline.problems.tbap.instance import TbapInstance, Vessel
from pipeline.problems.tbap.plan import Berthing, TbapPlan
from pipeline.toolkit.parts.past import with_known_arrivals
from pipeline.toolkit.parts.replanning import Remainder, VesselRules

_SHARE_OF_VALUE = 0.01


class TacticalRules(VesselRules):
    pinned = ("berth", "profile", "start")
    place = ("berth",)

    def pin(self, instance: TbapInstance, pins: Mapping[str, Berthing]) -> TbapInstance:
        for violation in check(instance, TbapPlan(vessels=tuple(pins.values()))).violations:
            # Clashes between pinned vessels are left to the search, which reports them as no plan.
            if violation.rule not in ("missing", "overlap", "capacity"):
                raise InputError(
                    f"cannot pin as in that plan: {violation.message}. Leave it unpinned."
                )
        vessels = tuple(_pinned(v, pins[v.name]) if v.name in pins else v for v in instance.vessels)
        return instance.model_copy(update={"vessels": vessels})

    def complete(self, instance: TbapInstance, plan: TbapPlan) -> TbapPlan:
        rows = {row.vessel: row for row in plan.vessels}
        return TbapPlan(
            vessels=tuple(
                row.model_copy(update={"finish": _finish(vessel, row)})
                for vessel in instance.vessels
                if (row := rows.get(vessel.name))
            )
        )

    def amend(
        self,
        given: TbapInstance,
        ranked: TbapInstance,
        plan: TbapPlan,
        now: int | None,
        pins: Collection[str],
    ) -> tuple[TbapInstance, TbapPlan]:
        return past.amended(with_known_arrivals(ranked, given, now, pins), plan, now, pins)

    def still_vague(
        self, amended: TbapInstance, vague: list[Triangle], crisp: list[Triangle]
    ) -> list[Triangle]:
        times = zip(amended.vessels, vague, crisp, strict=True)
        return [fixed if v.latest_start == v.arrival else free for v, free, fixed in times]

    def has_ended(self, row: Berthing, now: int) -> bool:
        return (row.finish or row.start) <= now

    def as_compared(self, plan: TbapPlan, amended_plan: TbapPlan) -> TbapPlan:
        """Renumber a vessel that keeps its cranes under another profile number."""
        rows = {row.vessel: row for row in plan.vessels}
        for new in amended_plan.vessels:
            old = rows.get(new.vessel)
            if old and old.shown_cranes and new.start + len(old.shown_cranes) == new.finish:
                rows[new.vessel] = old.model_copy(update={"profile": new.profile})
        return plan.model_copy(update={"vessels": tuple(rows.values())})

    def mention_altered_pins(self, plan: TbapPlan, pinned_rows: Mapping[str, Berthing]) -> None:
        finishes = {row.vessel: row.finish for row in plan.vessels}
        pairs = ((name, finishes[name], row.finish) for name, row in pinned_rows.items())
        if altered := [
            name
            for name, old, new in pairs
            if not (old is None or new is None or same_objective(old, new))
        ]:
            notify(
                f"though pinned, the stay of {quoted(altered)} has changed: that profile number "
                "now has another length."
            )

    def usual_move_price(self, amended: TbapInstance) -> float:
        if amended.now is None:  # An earlier plan is then only something to improve on.
            return 0
        values = (max(abs(profile.value) for profile in v.profiles) for v in amended.vessels)
        return float(f"{_SHARE_OF_VALUE * statistics.median(values):.2g}")

    def remainder(self, amended: TbapInstance, plan: TbapPlan) -> Remainder:
        return _WeekRemainder(amended, plan)


RULES = TacticalRules()


class _WeekRemainder(Remainder):
    """Pins the vessels that have berthed, and lets no other start before now."""

    def __init__(self, amended: TbapInstance, earlier: TbapPlan) -> None:
        super().__init__(amended, earlier)
        self._past: dict[str, Berthing] = {}
        if (now := amended.now) is None:
            return
        berthed = {vessel.name for vessel in amended.vessels if vessel.actual}
        self._past = {row.vessel: row for row in earlier.vessels if row.vessel in berthed}
        vessels = (
            v if v.actual else v.model_copy(update={"arrival": max(mode_of(v.arrival), float(now))})
            for v in amended.vessels
        )
        left = amended.model_copy(update={"vessels": tuple(vessels)})
        self.instance = RULES.pin(left, self._past).at(None)

    def with_past(self, plan: TbapPlan) -> TbapPlan:
        return TbapPlan(vessels=tuple(self._past.get(row.vessel, row) for row in plan.vessels))


def _pinned(vessel: Vessel, row: Berthing) -> Vessel:
    # Copies of the one profile keep the plan's profile number meaningful.
    profiles = (vessel.profiles[row.profile],) * (row.profile + 1)
    window = {"arrival": row.start, "latest_start": int(row.start)}
    return vessel.model_copy(update={**window, "berths": (row.berth,), "profiles": profiles})


def _finish(vessel: Vessel, row: Berthing) -> float | None:
    known = 0 <= row.profile < len(vessel.profiles)
    return row.start + len(vessel.profiles[row.profile].cranes) if known else None
