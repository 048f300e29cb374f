"""Why no plan can exist. Every reason given here is a proof; finding none proves nothing.

Each is about one vessel, which could not be served even if it had the quays to itself.
"""

import math
from bisect import bisect_left
from functools import partial

from pipeline.model.dates import moment
from pipeline.model.wording import counted
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.legal_places import Place, allowed_places
from pipeline.problems.bap.lone_stay import LoneStay, cranes_in_reach, lone_stays

# How many places, depths, closures and cranes are looked at: in all, and then for each further
# vessel. More would name more vessels of a huge instance, but later.
_EFFORT, _LEAST_EFFORT = 300_000, 50
_ELSEWHERE = ", and no other place can take it in time"


class _Effort:
    left = _EFFORT

    def allows(self, amount: int) -> bool:
        self.left -= amount
        return self.left >= 0


def infeasibility_reasons(instance: BapInstance) -> list[str]:
    effort, reasons = _Effort(), []
    for vessel in instance.vessels:
        effort.left = max(effort.left, _LEAST_EFFORT)
        if reason := _reason(instance, vessel, effort):
            reasons.append(f'vessel "{vessel.name}" {reason}')
    return reasons


def _reason(instance: BapInstance, vessel: VesselCall, effort: _Effort) -> str | None:
    """Say why no place serves the vessel. Return None if one does, or the effort is spent."""
    places, failed = [], []
    for place in allowed_places(instance, vessel):
        places.append(place)
        if not (place.holds(vessel) and place.serves(vessel)):
            continue
        each_position = 1 + len(place.quay.closed) + len(place.quay.cranes)
        if not effort.allows(each_position + len(place.quay.depths)):
            return None
        for stay in lone_stays(instance, vessel, place.with_depth(vessel.draught)):
            if not (_too_late(instance, vessel, stay) and effort.allows(each_position)):
                return None
            failed.append(stay)
    if failed:
        best = min(failed, key=lambda stay: (stay.departure, stay.finish, stay.ready))
        return f"{_too_late(instance, vessel, best)}{_ELSEWHERE * (len(places) > 1)}"
    return _no_place(vessel, places)


def _no_place(vessel: VesselCall, places: list[Place]) -> str:
    if not places:
        return "has no length, so it needs a berth, and it is allowed at none"
    long_enough = [place for place in places if place.holds(vessel)]
    if not long_enough:
        longest = max(places, key=_room)
        return (
            f"is {vessel.length} m long, but the longest place that it may use, "
            f'"{longest.name}", has {_room(longest)} m'
        )
    serving = [place for place in long_enough if place.serves(vessel)]
    if not serving:
        return "has no handling time at any place that it may use and that is long enough"
    deep = [own for place in serving if (own := place.with_depth(vessel.draught)).positions]
    if not deep:
        return (
            f"draws {vessel.draught:g} m, but no place that could take it has more than "
            f"{max(map(_greatest_draught, serving)):g} m along its whole hull"
        )
    most = max(count for place in deep for _, count in cranes_in_reach(place))
    return (
        f"needs {counted(vessel.min_cranes, 'crane')} at once, but wherever it may lie, "
        f"{f'at most {most}' if most else 'none'} can reach it"
    )


def _room(place: Place) -> int:
    return place.hull if place.berth else place.quay.length or 0


def _greatest_draught(place: Place) -> float:
    own = place.berth.depth if place.berth else None
    depths = sorted({own or 0, *(stretch.depth for stretch in place.quay.depths)})
    too_deep = bisect_left(depths, True, key=lambda depth: not place.with_depth(depth).positions)
    return depths[too_deep - 1]


def _too_late(instance: BapInstance, vessel: VesselCall, stay: LoneStay) -> str | None:
    """Say which limit its earliest stay at a place breaks, if any."""
    at = partial(moment, instance)
    berth, place = stay.place.berth, f'"{stay.place.name}"'
    if stay.start == math.inf:
        return f"has no tide left once it can berth, at {at(stay.ready)}"
    if vessel.latest_start is not None and stay.start > vessel.latest_start:
        return (
            f"cannot berth at {place} before {at(stay.start)} even alone, but its latest start is "
            f"{at(vessel.latest_start)}"
        )
    if stay.departure == math.inf:
        return (
            f"cannot finish before {at(stay.finish)} even alone, and has no tide left to leave on"
        )
    departs = f"cannot depart from {place} before {at(stay.departure)} even alone"
    if vessel.deadline is not None and stay.departure > vessel.deadline:
        return f"{departs}, but its deadline is {at(vessel.deadline)}"
    if berth and berth.closes is not None and stay.departure > berth.closes:
        return f"{departs}, but that berth closes at {at(berth.closes)}"
    return None
