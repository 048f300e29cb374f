"""Keeps hulls apart: intervals of time at each berth, and boxes on each continuous quay."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model

from pipeline.problems.bap.legal_places import Place
from pipeline.problems.bap.solvers.cpsat.calls import Berthings, Calls
from pipeline.problems.bap.solvers.cpsat.stays import StayVariables


def forbid_collisions(
    model: cp_model.CpModel, calls: Calls, stays: Sequence[StayVariables], fixed: Berthings
) -> None:
    gap, pause = calls.instance.gap, calls.instance.changeover
    # For each berth or quay: a vessel's place, its time there, its first metre, and if it is there.
    users: dict[str, list[tuple[Place, Any, Any, Any]]] = defaultdict(list)
    for stay in stays:
        calls.keep_going()
        for place, here in stay.at:
            if stay.may_wait:
                times = stay.start, stay.steps + pause, stay.departure + pause
                time = model.new_optional_interval_var(*times, here, "")
            else:
                steps = stay.call.shortest_stay(place) + pause
                time = model.new_optional_fixed_size_interval_var(stay.start, steps, here, "")
            users[place.name].append((place, time, stay.metre, here))
    for other in fixed.values():
        if other.place.name in users:
            steps = other.departure + pause - other.start
            time = model.new_fixed_size_interval_var(other.start, steps, "")
            users[other.place.name].append((other.place, time, calls.metre(other), True))
    for sharing in users.values():
        calls.keep_going()
        place, intervals = sharing[0][0], [time for _, time, _, _ in sharing]
        if place.berth:
            model.add_no_overlap(intervals)
            continue
        hulls = [
            model.new_optional_fixed_size_interval_var(metre, own.hull + gap, here, "")
            for own, _, metre, here in sharing
        ]
        model.add_no_overlap_2d(intervals, hulls)
        # It follows from the boxes, but shows sooner that the quay is full.
        widths = [own.hull + gap for own, *_ in sharing]
        model.add_cumulative(intervals, widths, (place.quay.length or 0) + gap)
