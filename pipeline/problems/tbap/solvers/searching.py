"""What the berth solvers share: the best plan so far, and how it becomes an outcome."""

from collections.abc import Callable
from dataclasses import replace

from kernels.tbap.quay import Quay, keep_if_best, no_best
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.problems.tbap.solvers.layout import Layout, NoStayError
from pipeline.solving.contract import Outcome, Request
from pipeline.solving.slices import Progress, compile_once, run_in_slices

Solve = Callable[[TbapInstance, Request], Outcome]


class BerthSearch:
    """A search that begins with the plan on ``quay``."""

    def __init__(self, layout: Layout, quay: Quay) -> None:
        self.layout, self.week, self.quay = layout, layout.week, quay
        self.best, self.iterations = no_best(self.week), 0
        keep_if_best(self.week, quay, self.best)

    def advance(self, iterations: int) -> Progress:
        raise NotImplementedError

    def progress(self, finished: bool = False) -> Progress:
        evaluations = int(self.quay.score["evaluations"][0])
        return Progress(self.iterations, evaluations, self.layout.objective(self.best), finished)

    def plan(self) -> TbapPlan | None:
        valid = self.layout.objective(self.best) is not None
        return self.layout.plan(self.best.stays) if valid else None

    def run(self, request: Request) -> Outcome:
        outcome = run_in_slices(self, request)
        if outcome.plan is None:
            return replace(outcome, closest=self.layout.plan(self.best.stays))
        return outcome


def on_layout(search: Callable[[Layout, Request], Outcome]) -> Solve:
    """Make a solver of a function that needs every vessel to have a legal stay."""

    def solve(instance: TbapInstance, request: Request) -> Outcome:
        try:
            layout = Layout(instance)
        except NoStayError:
            return Outcome(None, infeasible=True)
        return search(layout, request)

    return solve


def warm_up(solve: Solve) -> None:
    """Compile a solver's kernels by running it on a toy week that needs them all."""
    profiles = [{"cranes": [2], "value": 2.5}, {"cranes": [1], "value": 1}]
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
            "flows": [{"from": "A", "to": "B", "containers": 1}],
        }
    )
    compile_once("tbap", lambda: solve(toy, Request(iterations=2_000)))
