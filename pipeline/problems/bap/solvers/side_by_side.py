"""Gives a vessel cranes that stand next to each other, wherever that costs nothing.

The rules let idle cranes stand between two that work, but nobody would plan it so.
"""

from collections import defaultdict
from collections.abc import Sequence

from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan, Gang
from pipeline.problems.bap.stay import PlannedStay, overlap, planned_stays

_PASSES = 3  # One gang's move may make room for another's. More seldom change anything.


def with_cranes_side_by_side(instance: BapInstance, plan: BapPlan) -> BapPlan:
    worked = (stay for stay in planned_stays(instance, plan) if stay.gangs)
    stays = sorted(worked, key=lambda stay: stay.start)
    neighbours: dict[str, list[PlannedStay]] = defaultdict(list)
    for number, stay in enumerate(stays):
        for other in stays[number + 1 :]:
            if other.start >= stay.departure:
                break
            if other.quay is stay.quay:
                neighbours[stay.vessel.name].append(other)
                neighbours[other.vessel.name].append(stay)
    for _ in range(_PASSES):
        for stay in stays:
            for gang in range(len(stay.gangs)):
                _close_up(stay, gang, neighbours[stay.vessel.name])
    gangs = {
        stay.vessel.name: tuple(
            Gang(crane=stay.quay.cranes[crane].name, start=start, finish=finish)
            for crane, start, finish in sorted(stay.gangs)
        )
        for stay in stays
    }
    rows = (row.model_copy(update={"gangs": gangs.get(row.vessel, ())}) for row in plan.vessels)
    return plan.model_copy(update={"vessels": tuple(rows)})


def _close_up(stay: PlannedStay, gang: int, neighbours: Sequence[PlannedStay]) -> None:
    own, start, finish = stay.gangs[gang]
    mates = [
        (c, min(finish, b) - max(start, a))
        for c, a, b in stay.gangs
        if c != own and overlap((a, b), (start, finish))
    ]
    team = {own, *(crane for crane, _ in mates)}
    if len(team) > max(team) - min(team):
        return
    busy = [
        (s.left, c) for s in neighbours for c, a, b in s.gangs if overlap((a, b), (start, finish))
    ]
    first = max((crane + 1 for left, crane in busy if left < stay.left), default=0)
    end = min((crane for left, crane in busy if left > stay.left), default=len(stay.quay.cranes))

    def can_work(number: int) -> bool:
        crane = stay.quay.cranes[number]
        reached = min(stay.right, crane.span[1]) - max(stay.left, crane.span[0])
        is_out = any(overlap((start, finish), (out.start, out.finish)) for out in crane.out)
        # Two gangs of one crane that touch would be one, which changes the cost.
        is_taken = any(c == number and a <= finish and start <= b for c, a, b in stay.gangs)
        return 4 * reached >= stay.right - stay.left and not (is_out or is_taken)

    def spread(number: int) -> int:
        return sum(abs(number - crane) * steps for crane, steps in mates)

    stay.gangs[gang] = min([own, *filter(can_work, range(first, end))], key=spread), start, finish
