"""The scenario, ranking and rounding under which a plan file is to be judged."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from pipeline.files.plans import read_plan, read_plan_extra
from pipeline.model.clock import date_text
from pipeline.model.dates import date_of
from pipeline.model.errors import InputError, notify
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.hashing import whole_numbers
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.problems import PROBLEMS
from pipeline.toolkit.documents.read_options import ReadOptions

_KEYS = ("scenario", "ranking", "rounding")


def made_for(path: Path, options: ReadOptions | None = None, **given: str | None) -> dict[str, str]:
    """The names that the file states, under those that the user gives."""
    extra = read_plan_extra(path, options)
    return {key: str(name) for key in _KEYS if (name := given.get(key) or extra.get(key))}


def past_facts(
    instance: Any,
    now: int | None,
    pins: Collection[str],
    move_cost: float | None,
    saving: float | None,
) -> dict[str, Any]:
    """What a plan's file says about how it was replanned. ``check`` reads the first two."""
    date = None if now is None else date_of(instance, now)
    facts = {
        "now": date_text(date) if date else now,
        "pinned": list(pins) or None,
        "move_cost": move_cost,
        "saving": None if move_cost is None or saving is None else round(saving, 6),
    }
    return whole_numbers({key: value for key, value in facts.items() if value is not None})


def stated_past(path: Path, options: ReadOptions | None) -> tuple[str | None, list[str]]:
    """The now with which a plan was made, and its pins."""
    extra = read_plan_extra(path, options)
    now, pins = extra.get("now"), extra.get("pinned")
    return None if now is None else str(now), list(map(str, pins)) if isinstance(pins, list) else []


def mention_earlier_now(path: Path, options: ReadOptions) -> None:
    if now := stated_past(path, options)[0]:
        notify(f"{path}: was made with --now {now}. Without --now, its past may be planned anew.")


def read_treated_plan(
    path: Path, instance: Instance, options: ReadOptions | None = None, **given: str | None
) -> tuple[Plan, Treatment]:
    vague = PROBLEMS[instance.problem].vague
    Treatment.named(vague, **given)  # A wrong option is not the file's fault.
    names = made_for(path, options, **given)
    try:
        treatment = Treatment.named(vague, **names)
    except InputError as error:
        read_plan(path, instance.ranked(Treatment()), options)  # It may be another problem's plan.
        raise InputError(f"{path}: {error} An option such as --scenario overrides it.") from None
    return read_plan(path, instance.ranked(treatment), options), treatment
