"""Compiles a crane solver by running it on a toy vessel."""

from collections.abc import Callable

from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.solving.contract import Request
from pipeline.solving.slices import compile_once

_TOY = {
    "travel_time": 1,
    "safety_margin": 1,
    "cranes": [{"name": "left", "bay": 1}, {"name": "right", "bay": 3}],
    "tasks": [{"name": str(bay), "bay": bay, "duration": 5 + 2 * bay} for bay in range(1, 6)],
}


def warm_up_with(solve: Callable[[QcspInstance, Request], object]) -> Callable[[], None]:
    def warm_up() -> None:
        toy = QcspInstance.model_validate(_TOY)
        compile_once("qcsp", lambda: solve(toy, Request(iterations=3)))

    return warm_up
