"""A plan's rows with their names looked up, for solvers, charts, replays and explanations.

The checker reads the rows in its own way, so that a fault here cannot hide itself.
"""

from typing import NamedTuple

from pipeline.model.fields import mode_of
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan, Mooring
from pipeline.problems.bap.quay import Quay, QuayBerth


class PlannedStay(NamedTuple):
    number: int  # Of the vessel in the instance.
    vessel: VesselCall
    quay: Quay
    berth: QuayBerth | None
    left: int  # The hull, which on a discrete quay is the whole berth.
    right: int
    start: int
    departure: int
    gangs: list[tuple[int, int, int]]  # The crane's number on the quay, its start and its finish.

    @property
    def wait(self) -> float:
        return max(0, self.start - mode_of(self.vessel.arrival))

    @property
    def lateness(self) -> float:
        return 0 if self.vessel.due is None else max(0, self.departure - self.vessel.due)


def planned_stays(instance: BapInstance, plan: BapPlan) -> list[PlannedStay]:
    """Return the stays in the order of the plan's rows. They may break any rule.

    A row is left out if it names what the instance lacks, or has a number that is not whole.
    """
    numbers = {vessel.name: number for number, vessel in enumerate(instance.vessels)}
    rows = (row for row in plan.vessels if row.vessel in numbers)
    return [stay for row in rows if (stay := _looked_up(instance, numbers[row.vessel], row))]


def stays_by_vessel(instance: BapInstance, plan: BapPlan) -> list[PlannedStay]:
    """Return the stays in the order of the instance's vessels, each from the vessel's last row."""
    rows = {row.vessel: row for row in plan.vessels}
    stays = planned_stays(instance, plan.model_copy(update={"vessels": tuple(rows.values())}))
    return sorted(stays, key=lambda stay: stay.number)


def overlap(one: tuple[int, int], other: tuple[int, int]) -> bool:
    """Tell whether two half-open ranges meet. An empty one meets a range that surrounds it."""
    return one[0] < other[1] and other[0] < one[1]


def _looked_up(instance: BapInstance, number: int, row: Mooring) -> PlannedStay | None:
    vessel = instance.vessels[number]
    quay = {each.name: each for each in instance.quays}.get(row.quay)
    figures = [row.start, row.departure, row.position or 0]
    figures += [time for gang in row.gangs for time in (gang.start, gang.finish)]
    if quay is None or any(figure % 1 for figure in figures):
        return None
    cranes = [crane.name for crane in quay.cranes]
    if any(gang.crane not in cranes for gang in row.gangs):
        return None
    berth = next((each for each in quay.berths if each.name == row.berth), None)
    if berth:
        hull = quay.spans_by_berth()[berth.name]
    elif not quay.berths and row.berth is None and row.position is not None:
        hull = int(row.position), int(row.position) + (vessel.length or 0)
    else:
        return None
    gangs = [(cranes.index(gang.crane), int(gang.start), int(gang.finish)) for gang in row.gangs]
    return PlannedStay(
        number, vessel, quay, berth, *hull, int(row.start), int(row.departure), gangs
    )
