"""Compiles a crane solver by running it on a toy vessel."""

from collections.abc import Callable

from pipeline.problems.qcsp.instance import Crane, QcspInstance, Task
from pipeline.toolkit.solving.contract import Request
from pipeline.toolkit.solving.slices import compile_once


def toy_vessel() -> QcspInstance:
    cranes = (Crane(name="left", bay=1), Crane(name="right", bay=3))
    tasks = tuple(Task(name=str(bay), bay=bay, duration=5 + 2 * bay) for bay in range(1, 6))
    return QcspInstance(travel_time=1, safety_margin=1, cranes=cranes, tasks=tasks)


def warm_up_with(solve: Callable[[QcspInstance, Request], object]) -> Callable[[], None]:
    return lambda: compile_once("qcsp", lambda: solve(toy_vessel(), Request(iterations=3)))
