"""One run: instance → scenario → ranking → solver → plan → independent check."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from pipeline.model.fuzzy.numbers import Triangle
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.model.problem import Problem, same_objective
from pipeline.model.wording import clauses
from pipeline.planning.registry import ready_solver
from pipeline.planning.settings import Settings
from pipeline.problems import PROBLEMS
from pipeline.toolkit.solving.contract import (
    Improvement,
    MovePrices,
    Outcome,
    PlanListener,
    Request,
)

Status = Literal["optimal", "feasible", "infeasible", "no_plan", "error"]
SELF_REFUTED = "The solver claimed that no plan exists, but its own plan is valid."


@dataclass(frozen=True)
class Case:
    """An instance under a treatment. Keep one for many runs: it ranks only once."""

    instance: Instance
    treatment: Treatment = Treatment()  # noqa: RUF009

    @property
    def problem(self) -> Problem:
        return PROBLEMS[self.instance.problem]

    @cached_property
    def ranked(self) -> Instance:
        """Return what solver and checker see: crisp, and with no name to recognise it by."""
        ranked = self.instance.ranked(self.treatment)
        return ranked.model_copy(update={"name": "instance", "note": None})

    @cached_property
    def triangles(self) -> list[Triangle]:
        return self.instance.triangles(self.treatment.scenario)

    @cached_property
    def infeasibility_reasons(self) -> list[str]:
        return self.problem.infeasibility_reasons(self.ranked)


@dataclass(frozen=True)
class RunResult:
    """The outcome of one run. A plan here has passed the checker."""

    status: Status
    plan: Plan | None = None
    objective: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    seconds_to_best: float | None = None
    iterations: int = 0
    evaluations: int = 0
    stop_reason: str = "finished"
    message: str = ""
    improvements: Sequence[Improvement] = ()
    seed: int | None = None  # Of the worker whose result this is, if there were several.
    # When replanning: the price of what was moved, which the objective leaves out,
    move_cost: float | None = None
    # and what the objective gains over the best plan found in which every vessel keeps its place.
    saving: float | None = None
    bottlenecks: Sequence[str] = ()


def run(
    case: Case,
    settings: Settings,
    seed: int = 1,
    *,
    start: Plan | None = None,
    stop: threading.Event | None = None,
    move_prices: MovePrices | None = None,
    on_plan: PlanListener | None = None,
) -> RunResult:
    """Solve and check. Bad settings raise; a solver's failure is a result with status error."""
    problem, ranked = case.problem, case.ranked
    settings = settings.resolved(problem.name)
    solver = ready_solver(settings.solver, problem.name)
    request = Request(
        seed=seed,
        time_limit=settings.time_limit,
        iterations=settings.iterations,
        params=settings.all_params(problem.name),
        start=start,
        triangles=lambda: case.triangles,
        stop=stop or threading.Event(),
        move_prices=move_prices,
        on_plan=on_plan,
    )
    try:
        outcome = solver.solve(ranked, request)
        if move_prices:  # Its figures may include them, and the objective does not.
            outcome = replace(outcome, bound=None, improvements=())
        return _checked_result(case, outcome, request.elapsed())
    except (Exception, SystemExit) as error:
        message = f"{type(error).__name__}: {error}"
        return RunResult("error", seconds=request.elapsed(), stop_reason="error", message=message)


def _checked_result(case: Case, outcome: Outcome, seconds: float) -> RunResult:
    effort = RunResult(
        "infeasible" if outcome.infeasible else "no_plan",
        bound=outcome.bound,
        seconds=seconds,
        iterations=outcome.iterations,
        evaluations=outcome.evaluations,
        stop_reason=outcome.stop_reason,
        message=outcome.message,
    )
    if outcome.plan is None:
        return _result_without_plan(case, outcome, effort)
    verdict = case.problem.check(case.ranked, outcome.plan)
    objective, bound = verdict.objective, outcome.bound
    if objective is None or not verdict.valid:
        faults = clauses([violation.message for violation in verdict.violations])
        message = f"the solver's plan is invalid: {faults}"
        return replace(effort, status="error", bound=None, message=message)
    optimal = bound is not None and same_objective(objective, bound)
    if bound is not None and not optimal and case.problem.shortfall(objective, bound) < 0:
        message = f"the solver's bound {bound:.12g} is wrong: its own plan reaches {objective:.12g}"
        return replace(effort, status="error", bound=None, message=message)
    if outcome.infeasible:
        effort = replace(effort, message=f"{SELF_REFUTED} {outcome.message}".strip())
    improvements = outcome.improvements or [Improvement(seconds, outcome.iterations, objective)]
    return replace(
        effort,
        status="optimal" if optimal else "feasible",
        plan=outcome.plan.model_copy(update={"objective": objective}),
        objective=objective,
        bound=objective if optimal else bound,
        seconds_to_best=improvements[-1].seconds,
        improvements=improvements,
        bottlenecks=outcome.bottlenecks,
    )


def _result_without_plan(case: Case, outcome: Outcome, effort: RunResult) -> RunResult:
    """Say why there is no plan, and keep a proof apart from a search that found none."""
    if case.infeasibility_reasons:
        message = f"No plan exists: {clauses(case.infeasibility_reasons)}."
        return replace(effort, status="infeasible", bound=None, message=message)
    if outcome.infeasible:
        message = f"No plan exists, as the solver proved. {outcome.message}"
    else:
        message = f"No plan was found, but one may exist. {outcome.message}"
    if outcome.closest is not None:
        violations = case.problem.check(case.ranked, outcome.closest).violations
        clashes = clauses([violation.message for violation in violations])
        message = f"{message.strip()} In the closest attempt, {clashes}." if clashes else message
    return replace(effort, message=message.strip())
