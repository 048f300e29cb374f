"""How a vessel's row differs from an earlier plan, in a planner's words."""

from collections.abc import Iterator, Mapping
from typing import Any

from pipeline.model.wording import listed
from pipeline.problems.bap.instance import BapInstance

Change = Mapping[str, tuple[Any, Any]]


def change_text(instance: BapInstance, change: Change) -> str:
    return ", ".join([*_place(change), *_times(instance, change), *_cranes(change)])


def _place(change: Change) -> Iterator[str]:
    berth, (old, new) = change.get("berth", (None,))[0], change.get("position", (None, None))
    if berth is not None:
        yield f"was at berth {berth}"
    elif "quay" in change:
        yield f"was at {change['quay'][0]}"
    elif old is not None and new is not None:
        yield f"{abs(new - old):g} m further {'right' if new > old else 'left'}"
    elif change.keys() & {"berth", "position"}:
        yield "had no place"


def _times(instance: BapInstance, change: Change) -> Iterator[str]:
    for key, verb in (("start", "berths"), ("departure", "leaves")):
        if key in change:
            hours = (change[key][1] - change[key][0]) * instance.step_hours
            yield f"{verb} {abs(hours):g} h {'later' if hours > 0 else 'earlier'}"


def _cranes(change: Change) -> Iterator[str]:
    old, new = (dict.fromkeys(g.crane for g in gangs) for gangs in change.get("gangs", ((), ())))
    for verb, these, others in (("gains", new, old), ("loses", old, new)):
        if cranes := [crane for crane in these if crane not in others]:
            yield f"{verb} {listed(cranes, 8)}"
    if change.keys() == {"gangs"} and old.keys() == new.keys():
        yield "its cranes work at other times"
