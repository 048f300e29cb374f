"""A plan's row, with its names looked up."""

from typing import NamedTuple

from pipeline.model.checking import Violation
from pipeline.problems.bap.call import VesselCall
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import Mooring
from pipeline.problems.bap.quay import Quay, QuayBerth


class Stay(NamedTuple):
    vessel: VesselCall
    quay: Quay
    berth: QuayBerth | None
    left: int  # The hull, which on a discrete quay is the whole berth.
    right: int
    start: int
    departure: int
    gangs: list[tuple[int, int, int]]  # The crane's number on the quay, its start and its finish.

    def broken(self, rule: str, what: str) -> Violation:
        return _broken(self.vessel, rule, what)


def read_stay(instance: BapInstance, vessel: VesselCall, row: Mooring) -> Stay | Violation:
    """The stay, or why the row cannot be judged at all."""
    quay = next((quay for quay in instance.quays if quay.name == row.quay), None)
    if quay is None:
        return _broken(vessel, "unknown", f'is at quay "{row.quay}", which is not in the instance')
    cranes = {crane.name: k for k, crane in enumerate(quay.cranes)}
    if stranger := next((gang.crane for gang in row.gangs if gang.crane not in cranes), None):
        what = f'has crane "{stranger}", which is not on quay "{quay.name}"'
        return _broken(vessel, "crane", what)
    times = [time for gang in row.gangs for time in (gang.start, gang.finish)]
    for number in (row.start, row.departure, row.position or 0, *times):
        if number != int(number):
            what = f"has {number:.10g} in its row, but steps and metres are whole"
            return _broken(vessel, "step", what)
    berth, berths = None, [each.name for each in quay.berths]
    if row.berth in berths:
        berth = quay.berths[berths.index(row.berth)]
        left, right = quay.berth_spans()[berths.index(row.berth)]
    elif row.berth is not None:
        what = f'is at berth "{row.berth}", which quay "{quay.name}" does not have'
        return _broken(vessel, "unknown", what)
    elif berths or row.position is None:
        what = f'needs a {"berth" if berths else "position"} on quay "{quay.name}"'
        return _broken(vessel, "place", what)
    else:
        left, right = int(row.position), int(row.position) + (vessel.length or 0)
    gangs = [(cranes[gang.crane], int(gang.start), int(gang.finish)) for gang in row.gangs]
    return Stay(vessel, quay, berth, left, right, int(row.start), int(row.departure), gangs)


def meet(first: tuple[int, int], second: tuple[int, int]) -> bool:
    """Whether each of two ranges begins before the other ends."""
    return first[0] < second[1] and second[0] < first[1]


def _broken(vessel: VesselCall, rule: str, what: str) -> Violation:
    return Violation(rule, f'vessel "{vessel.name}" {what}', (vessel.name,))
