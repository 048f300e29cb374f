"""The kernels' stays as the rows of a plan, and the other way round."""

from collections.abc import Iterator

from kernels.bap.port import Port
from kernels.bap.working_plan import Stays
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan, Gang, Mooring
from pipeline.problems.bap.quay import Quay
from pipeline.problems.bap.solvers.port_arrays import places_holding
from pipeline.problems.bap.stay import PlannedStay

_FIELDS = ["placed", "quay", "left", "start", "end", "work_start", "work_steps"]


def plan_of(instance: BapInstance, stays: Stays) -> BapPlan:
    """The rows of the vessels that have a stay."""
    berths = [quay.berths_by_left_end() for quay in instance.quays]
    moorings = []
    for vessel, row, masks in zip(
        instance.vessels, stays.rows[_FIELDS].tolist(), stays.cranes, strict=True
    ):
        placed, number, left, start, end, work_start, work_steps = row
        if placed:
            quay = instance.quays[number]
            mooring = Mooring(
                vessel=vessel.name,
                quay=quay.name,
                berth=berths[number].get(left),
                position=None if quay.berths else left,
                start=start,
                departure=end - instance.changeover,
                gangs=tuple(_gangs(quay, work_start, masks[:work_steps].tolist())),
            )
            moorings.append(mooring)
    return BapPlan(vessels=tuple(moorings))


def write_stay(instance: BapInstance, port: Port, stays: Stays, stay: PlannedStay) -> bool:
    """Fill in a vessel's row from a legal stay. False if the search cannot hold its gangs."""
    gangs = stay.gangs if port.vessels[stay.number]["moves"] else []
    # Two gangs of one crane become one here, which may not span even an outage that takes no time.
    outs = ((out.start, *times) for crane, *times in gangs for out in stay.quay.cranes[crane].out)
    if _span(gangs)[1] > stays.cranes.shape[1] or any(a <= out < b for out, a, b in outs):
        return False
    fill_stay(instance, port, stays, stay._replace(gangs=gangs))
    return True


def fill_stay(instance: BapInstance, port: Port, stays: Stays, stay: PlannedStay) -> None:
    number = stay.number
    vessel, row, (first, steps) = port.vessels[number], stays.rows[number], _span(stay.gangs)
    own = port.places[vessel["first_place"] : vessel["end_place"]]
    here = places_holding(instance, own, stay).argmax()
    row["place"], row["quay"] = vessel["first_place"] + here, own["quay"][here]
    row["left"], row["right"] = stay.left, stay.left + own["width"][here]
    row["start"], row["end"] = stay.start, stay.departure + instance.changeover
    row["work_start"], row["work_steps"] = first, steps
    stays.cranes[number, :steps] = 0
    for crane, start, finish in stay.gangs:
        stays.cranes[number, start - first : finish - first] |= 1 << crane


def _span(gangs: list[tuple[int, int, int]]) -> tuple[int, int]:
    """The first step of work, and the number of steps until the last has ended."""
    first = min((start for _, start, _ in gangs), default=0)
    return first, max((finish for _, _, finish in gangs), default=0) - first


def _gangs(quay: Quay, first_step: int, masks: list[int]) -> Iterator[Gang]:
    gangs, since, before = [], {}, 0
    for step, mask in enumerate([*masks, 0], first_step):
        for crane in range((mask ^ before).bit_length()):
            if (mask & ~before) >> crane & 1:
                since[crane] = step
            elif (before & ~mask) >> crane & 1:
                gangs.append((crane, since[crane], step))
        before = mask
    for crane, start, finish in sorted(gangs):
        yield Gang(crane=quay.cranes[crane].name, start=start, finish=finish)
