"""Each crane's day: which vessel it works from when to when, and when it is out."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import Any

from pipeline.model.dates import date_of
from pipeline.model.hashing import whole_numbers
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan, Mooring
from pipeline.toolkit.parts.plan_format import TableRows

_LONGEST_SPLIT = timedelta(days=60)


def crane_days(instance: BapInstance, plan: BapPlan) -> TableRows:
    """By crane, from left to right. With dates, a row ends at midnight."""
    rows, last = [], max((row.departure for row in plan.vessels), default=0)
    for quay in instance.quays:
        here = [row for row in plan.vessels if row.quay == quay.name]
        for crane in quay.cranes:
            periods = [
                (gang.start, gang.finish, row.vessel, _where(instance, row))
                for row in here
                for gang in row.gangs
                if gang.crane == crane.name
            ]
            periods += [
                (o.start, min(o.finish, last), "(out of service)", "")
                for o in crane.out
                if o.start < last
            ]
            for start, finish, vessel, where in sorted(periods):
                work = {"vessel": vessel, "at": where or None}
                rows += [
                    {"crane": crane.name, **day, **work} for day in _by_day(instance, start, finish)
                ]
    return whole_numbers(rows)


def _where(instance: BapInstance, row: Mooring) -> str:
    return row.berth or f"{row.quay}, from {row.position or 0:g} m"


def _by_day(instance: BapInstance, start: float, finish: float) -> Iterator[dict[str, Any]]:
    first, last = date_of(instance, start), date_of(instance, finish)
    if first is None or last is None or last - first > _LONGEST_SPLIT:
        yield {
            "from": first or start,
            "until": last or finish,
            "hours": (finish - start) * instance.step_hours,
        }
        return
    days = range(1, (last.date() - first.date()).days + 1)
    midnights = (datetime.combine(first.date() + timedelta(day), time()) for day in days)
    for since, until in pairwise(dict.fromkeys([first, *midnights, last])):
        hours = round((until - since) / timedelta(hours=1), 4)
        yield {
            "day": f"{since:%a} {since.day} {since:%b}",
            "from": since,
            "until": until,
            "hours": hours,
        }
