"""Compiles a solver's kernels by running it on a toy week."""

from collections.abc import Callable

from pipeline.problems.tbap.instance import TbapInstance
from pipeline.solvers.contract import Outcome, Request
from pipeline.solvers.slices import compile_once


def warm_up(solve: Callable[[TbapInstance, Request], Outcome]) -> None:
    profiles = [{"cranes": [2], "value": 2}, {"cranes": [1], "value": 1}]
    toy = TbapInstance.model_validate(
        {
            "horizon": 1,
            "crane_capacity": 3,
            "berths": [{"name": name, "opens": 0, "closes": 1} for name in "12"],
            "housekeeping_cost": [[0, 1], [1, 0]],
            "vessels": [
                {"name": name, "arrival": 0, "latest_start": 0, "profiles": profiles}
                for name in "AB"
            ],
        }
    )
    compile_once("tbap", lambda: solve(toy, Request(iterations=1)))
