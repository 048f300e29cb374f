"""Carries an earlier plan over to an instance that has changed, and to the time that has passed."""

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from pipeline.model.clock import Clock
from pipeline.model.errors import InputError, notify
from pipeline.model.fields import mode_of
from pipeline.model.fuzzy.numbers import Triangle
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.instance import Document, Instance
from pipeline.model.plan import Plan
from pipeline.model.problem import Problem
from pipeline.model.wording import quoted, unknown
from pipeline.planning.replanning.changes import by_name, differ
from pipeline.planning.run import Case
from pipeline.toolkit import parts
from pipeline.toolkit.parts.past import with_known_arrivals

Now = datetime | float | str  # A date and time, a step, or either as text.

_LAST_STEP = 100_000
_CALL_LABEL = re.compile(r" \([^()]*\)$")
_SAME_CALL_HOURS = 72  # Further from its planned start, an arrival is taken for another call.


@dataclass(frozen=True)
class AmendedCase(Case):
    """With a ranked instance that is no longer just the ranking of its own."""

    amended: Any = None

    @cached_property
    def ranked(self) -> Instance:
        return self.amended.model_copy(update={"name": "instance", "note": None})

    @cached_property
    def triangles(self) -> list[Triangle]:
        """A time that is fixed by now is not vague."""
        own, crisp = (
            self.instance.triangles(self.treatment.scenario),
            self.amended.triangles(Treatment().scenario),
        )
        rows = getattr(self.amended, self.problem.rows_key)
        if not len(own) == len(crisp) == len(rows):
            return own if len(own) == len(crisp) else crisp
        fixed = (getattr(row, "latest_start", None) == getattr(row, "arrival", -1) for row in rows)
        return [b if is_fixed else a for a, b, is_fixed in zip(own, crisp, fixed, strict=True)]


def step_of_now(now: Now, instance: Document, **spelling: Any) -> int:
    """The first step that has not begun."""
    from pipeline.toolkit.spreadsheets.spelling import date_in_option

    starts_at = getattr(instance, "starts_at", None)
    if isinstance(now, str):
        is_step = re.fullmatch(r"\s*\d+(\.\d*)?\s*", now)
        now = float(now) if is_step else date_in_option("--now", now, spelling, starts_at)
    if isinstance(now, str | bool) or not isinstance(now, datetime | int | float) or now != now:
        raise InputError(
            f'--now is "{now}". Give a date and time such as "2027-01-18 06:00", or a step.'
        )
    if isinstance(now, datetime):
        if starts_at is None:
            raise InputError("--now is a date, but the instance has only steps. Give a step.")
        if now.tzinfo is not None:
            raise InputError("--now names a time zone. Give the local time, as plans show it.")
        now = float(Clock(starts_at, getattr(instance, "step_hours", 1)).step_at(now))
    if now > _LAST_STEP:
        raise InputError(f"--now lies more than {_LAST_STEP:,} steps ahead. Check its date.")
    return math.ceil(max(0, now))


def amend(
    case: Case, plan: Plan, now: int | None, pins: Collection[str]
) -> tuple[AmendedCase, Plan]:
    """Both as amended by what has happened. A pinned vessel has no vague arrival either."""
    problem, ranked = case.problem, case.instance.ranked(case.treatment)
    if past := parts.PAST.of(problem) if now is None else parts.PAST.required(problem):
        ranked = with_known_arrivals(ranked, case.instance, now, pins)
        ranked, plan = past.amended(ranked, plan, now, pins)
    return AmendedCase(case.instance, case.treatment, ranked), plan


def as_checked(case: Case, plan: Plan, now: int | None, pins: Collection[str]) -> Instance:
    """The instance against which a plan is checked that was made with a now, or with pins."""
    if now is not None:
        return amend(case, plan, now, pins)[0].amended
    ranked, has_vessels = case.instance.ranked(case.treatment), parts.PAST.of(case.problem)
    return with_known_arrivals(ranked, case.instance, None, pins) if has_vessels else ranked


def with_names_of(instance: Any, problem: Problem, plan: Any) -> Any:
    """A vessel's name gains or loses its voyage when its other call joins or leaves the list."""
    planned, listed = (
        by_name(problem, plan),
        {row.name: row for row in getattr(instance, problem.rows_key)},
    )
    new = [row for name, row in listed.items() if name not in planned and hasattr(row, "arrival")]
    pairs = sorted(
        (abs(mode_of(vessel.arrival) - row.start) * instance.step_hours, name, vessel.name)
        for name, row in planned.items()
        for vessel in (new if name not in listed else ())
        if _CALL_LABEL.sub("", name) == _CALL_LABEL.sub("", vessel.name)
    )
    names: dict[str, str] = {}
    for hours, old, name in pairs:
        if hours <= _SAME_CALL_HOURS and old not in names and name not in names.values():
            names[old] = name
            notify(f'"{old}" of the earlier plan is taken to be "{name}".')
    key = problem.row_key
    rows = (
        r.model_copy(update={key: names.get(getattr(r, key), getattr(r, key))}) for r in plan.rows
    )
    return plan.model_copy(update={problem.rows_key: tuple(rows)}) if names else plan


def renumbered(problem: Problem, given: Plan, amended: Plan) -> Plan:
    """A vessel that keeps its cranes under another profile number has not changed."""
    rows = by_name(problem, given)
    for name, row in by_name(problem, amended).items():
        shown = getattr(rows.get(name), "shown_cranes", None)
        if shown and row.start + len(shown) == row.finish:
            rows[name] = rows[name].model_copy(update={"profile": row.profile})
    return given.model_copy(update={problem.rows_key: tuple(rows.values())})


def require_pinnable(case: Case, start: Plan, pins: Collection[str]) -> None:
    kind = case.problem.row_key
    present = dict.fromkeys(own.name for own in getattr(case.instance, case.problem.rows_key))
    planned = Counter(getattr(row, kind) for row in start.rows)
    for name in pins:
        if name not in present and name not in planned:
            raise InputError(f"cannot pin: {unknown(kind, name, present)}")
        if name not in present:
            raise InputError(f'cannot pin {kind} "{name}": it is no longer in the instance.')
        if planned[name] != 1:
            cause = f"has {planned[name]} rows for it. Give it one, or leave it unpinned."
            raise InputError(f'cannot pin {kind} "{name}": the earlier plan {cause}')


def mention_what_is_lost(
    problem: Problem, given: Plan, kept: Mapping[str, Any], pins: Collection[str], now: int | None
) -> None:
    """Differences from the earlier plan that no list of moves can show."""
    planned = Counter(getattr(row, problem.row_key) for row in given.rows)
    held_in_time = pins if "start" in problem.pinned else ()
    earlier = by_name(problem, given)
    finishes = {
        n: [getattr(rows[n], "finish", None) for rows in (earlier, kept)] for n in held_in_time
    }
    notices = {
        "dropped from the earlier plan, as not in the instance: {}.": [
            name for name in planned if name not in kept and not _has_left(earlier[name], now)
        ],
        "the earlier plan has several rows for {}. The last was taken.": [
            name for name in kept if planned[name] > 1
        ],
        "though pinned, the stay of {} has changed: that profile number now has another length.": [
            name for name, ends in finishes.items() if None not in ends and differ(*ends)
        ],
    }
    for notice, names in notices.items():
        if names:
            notify(notice.format(quoted(names)))


def _has_left(row: Any, now: int | None) -> bool:
    end = getattr(row, "departure", None) or getattr(row, "finish", None) or row.start
    return now is not None and end <= now
