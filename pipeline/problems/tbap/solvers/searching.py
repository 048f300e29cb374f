"""What the berth solvers share: the best plan so far, and how it becomes an outcome."""

from collections.abc import Callable
from dataclasses import replace

from kernels.tbap.working_plan import WorkingPlan, keep_if_best, no_best_plan
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.problems.tbap.solvers.week_arrays import NoStayError, WeekArrays
from pipeline.toolkit.solving.contract import Outcome, Request
from pipeline.toolkit.solving.slices import Progress, ResumableSearch, compile_once, run_in_slices

Solve = Callable[[TbapInstance, Request], Outcome]
_WARM_UP_ITERATIONS = 2_000  # Enough for the bound to reach its last kernel.


class BerthSearch(ResumableSearch):
    """A search that begins with a working plan. Subclasses add ``advance``."""

    def __init__(self, arrays: WeekArrays, working: WorkingPlan) -> None:
        self.arrays, self.week, self.working = arrays, arrays.week, working
        self.best, self.iterations = no_best_plan(self.week), 0
        keep_if_best(self.week, working, self.best)

    def progress(self, finished: bool = False) -> Progress:
        evaluations = int(self.working.score["evaluations"][0])
        return Progress(self.iterations, evaluations, self.arrays.objective(self.best), finished)

    def plan(self) -> TbapPlan | None:
        return None if self.best.score["clashes"][0] else self.arrays.plan_of(self.best.stays)

    def run(self, request: Request) -> Outcome:
        """Search until the budget ends. Without a valid plan, give the one that clashes least."""
        outcome = run_in_slices(self, request)
        if outcome.plan is None:
            return replace(outcome, closest=self.arrays.plan_of(self.best.stays))
        return outcome


def with_arrays(search: Callable[[WeekArrays, Request], Outcome]) -> Solve:
    """Make a solver of a function that needs every vessel to have a legal stay."""

    def solve(instance: TbapInstance, request: Request) -> Outcome:
        try:
            return search(WeekArrays(instance, request.move_prices), request)
        except NoStayError:
            return Outcome(None, infeasible=True)

    return solve


def toy_week() -> TbapInstance:
    """A week to compile on, which is just hard enough to need every kernel."""
    profiles = [{"cranes": [2], "value": 2.5}, {"cranes": [1], "value": 1}]
    vessel = {"arrival": 0, "latest_start": 0, "profiles": profiles}
    return TbapInstance.model_validate(
        {
            "horizon": 1,
            "crane_capacity": 3,
            "berths": [{"name": name, "opens": 0, "closes": 1} for name in "12"],
            "housekeeping_cost": [[0, 1], [1, 0]],
            "vessels": [{"name": name, **vessel} for name in "AB"],
            "flows": [{"from": "A", "to": "B", "containers": 1}],
        }
    )


def warm_up(solve: Solve) -> None:
    """Compile a solver's kernels by running it on the toy week."""
    compile_once("tbap", lambda: solve(toy_week(), Request(iterations=_WARM_UP_ITERATIONS)))
