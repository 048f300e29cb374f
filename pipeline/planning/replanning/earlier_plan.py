"""Carries an earlier plan over to an instance that has changed, and to the time that has passed."""

import math
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from pipeline.model.dates import Clock
from pipeline.model.errors import InputError, notify
from pipeline.model.fuzzy.numbers import Triangle
from pipeline.model.fuzzy.scenarios import CRISP
from pipeline.model.instance import Document, Instance
from pipeline.model.options import option
from pipeline.model.plan import Plan
from pipeline.model.wording import quoted, unknown
from pipeline.planning.replanning.changes import by_name, rules_of
from pipeline.planning.run import Case
from pipeline.toolkit.documents.read_options import ReadOptions

Now = datetime | float | str  # A date and time, a step, or either as text.

_LAST_STEP = 100_000


@dataclass(frozen=True)
class AmendedCase(Case):
    """A case whose ranked instance also holds what has happened, or what is pinned."""

    amended: Any = None

    @cached_property
    def ranked(self) -> Instance:
        return self.amended.model_copy(update={"name": "instance", "note": None})

    @cached_property
    def triangles(self) -> list[Triangle]:
        vague = self.instance.triangles(self.treatment.scenario)
        crisp = self.amended.triangles(CRISP)
        return rules_of(self.problem).still_vague(self.amended, vague, crisp)


@dataclass(frozen=True)
class EarlierPlan:
    """An earlier plan, carried over to today's instance."""

    case: AmendedCase
    amended: Plan  # With what has happened. The search starts from it.
    as_given: Plan  # Without. Changes are told against it.
    pinned_rows: dict[str, Any]


def carry_over(case: Case, plan: Plan, now: int | None, pins: Collection[str]) -> EarlierPlan:
    """Fit a plan to the instance and to its past, with a notice of whatever is lost."""
    problem, rules = case.problem, rules_of(case.problem)
    problem.require_own(plan)
    plan = rules.match_names(case.instance, plan)
    _require_pinnable(case, plan, pins)
    ranked, amended = rules.amend(
        case.instance, case.instance.ranked(case.treatment), plan, now, pins
    )
    amended = rules.complete(ranked, amended)
    kept, begun = by_name(problem, amended), rules.begun(ranked)
    pinned_rows = {name: kept[name] for name in pins if name not in begun}
    _mention_lost_rows(case, plan, kept, now)
    rules.mention_altered_pins(plan, pinned_rows)
    as_given = rules.complete(ranked, rules.as_compared(plan, amended))
    return EarlierPlan(
        AmendedCase(case.instance, case.treatment, ranked), amended, as_given, pinned_rows
    )


def instance_to_check(case: Case, plan: Plan, now: int | None, pins: Collection[str]) -> Instance:
    """Return the instance that judges a plan which was made with this now and these pins."""
    rules, ranked = rules_of(case.problem), case.instance.ranked(case.treatment)
    if now is None:
        return rules.with_pins(case.instance, ranked, pins)
    return rules.amend(case.instance, ranked, plan, now, pins)[0]


def step_of_now(now: Now | None, instance: Document, spelling: ReadOptions) -> int | None:
    """Return the first step that has not begun at that moment."""
    if now is None:
        return None
    from pipeline.toolkit.spreadsheets.spelling import date_in_option

    name, starts_at = option("now"), getattr(instance, "starts_at", None)
    if isinstance(now, str):
        is_step = re.fullmatch(r"\s*\d+(\.\d*)?\s*", now)
        now = float(now) if is_step else date_in_option(name, now, dict(spelling), starts_at)
    if isinstance(now, str) or now != now:
        raise InputError(
            f'{name} is "{now}". Give a date and time such as "2027-01-18 06:00", or a step.'
        )
    if isinstance(now, datetime):
        if starts_at is None:
            raise InputError(f"{name} is a date, but the instance has only steps. Give a step.")
        if now.tzinfo is not None:
            raise InputError(f"{name} names a time zone. Give the local time, as plans show it.")
        now = float(Clock(starts_at, getattr(instance, "step_hours", 1)).step_at(now))
    if now > _LAST_STEP:
        raise InputError(f"{name} lies more than {_LAST_STEP:,} steps ahead. Check its date.")
    return math.ceil(max(0, now))


def _require_pinnable(case: Case, plan: Plan, pins: Collection[str]) -> None:
    kind = case.problem.row_key
    present = dict.fromkeys(own.name for own in getattr(case.instance, case.problem.rows_key))
    planned = Counter(getattr(row, kind) for row in plan.rows)
    for name in pins:
        if name not in present and name not in planned:
            raise InputError(f"cannot pin: {unknown(kind, name, present)}")
        if name not in present:
            raise InputError(f'cannot pin {kind} "{name}": it is no longer in the instance.')
        if planned[name] != 1:
            cause = f"has {planned[name]} rows for it. Give it one, or leave it unpinned."
            raise InputError(f'cannot pin {kind} "{name}": the earlier plan {cause}')


def _mention_lost_rows(case: Case, plan: Plan, kept: Collection[str], now: int | None) -> None:
    """Give notice of the differences from the earlier plan that no list of changes can show."""
    problem, rules = case.problem, rules_of(case.problem)
    dropped = [
        name
        for name, row in by_name(problem, plan).items()
        if name not in kept and not (now is not None and rules.has_ended(row, now))
    ]
    if dropped:
        notify(f"dropped from the earlier plan, as not in the instance: {quoted(dropped)}.")
    planned = Counter(getattr(row, problem.row_key) for row in plan.rows)
    if repeated := [name for name in kept if planned[name] > 1]:
        notify(f"the earlier plan has several rows for {quoted(repeated)}. The last was taken.")
