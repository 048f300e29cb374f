"""Makes a ``Solver`` of a plain function: fills in its arguments, and reads what it returns."""

import inspect
import json
import math
import sys
import threading
import warnings
from collections.abc import Callable, Mapping
from contextlib import nullcontext, redirect_stdout
from dataclasses import replace
from typing import Annotated, Any

from pydantic import ConfigDict, Field, ValidationError, create_model

from pipeline.model.errors import InputError
from pipeline.model.fields import Number, Record
from pipeline.model.plan import Plan
from pipeline.model.problem import Problem
from pipeline.planning.own.function import FunctionSolver, GivenFunction
from pipeline.planning.own.loading import OwnModules
from pipeline.planning.own.source import OwnSolver
from pipeline.toolkit.solving.contract import Improvement, Outcome, Request, Solver

_FROM_REQUEST = ("seed", "time_limit", "iterations", "params", "start", "stop")
_PLAIN_TYPES = {kind.__name__: kind for kind in (bool, int, float, str)}
_Count = Annotated[int, Field(ge=0, lt=2**63)]


class SolverError(Exception):
    """A user's solver raised an exception, or returned something that we cannot use."""


class _Figures(Record):
    """What an Outcome holds beside plans. Anything else would fail when the row is stored."""

    bound: Number | None
    infeasible: bool
    iterations: _Count
    evaluations: _Count
    improvements: list[tuple[Number, _Count, Number]]
    stop_reason: str
    message: str
    bottlenecks: list[str]


class _OpenParams(Record):
    model_config = ConfigDict(extra="allow")


def as_solver(own: OwnSolver, problem: Problem) -> Solver:
    modules = GivenFunction(own) if isinstance(own, FunctionSolver) else OwnModules(own)
    found = modules.function()
    solver = found if isinstance(found, Solver) else _from_function(own, found)

    def guarded(function: Callable[..., Any], *arguments: Any) -> Any:
        modules.activate()
        # Standard output is for results. Other threads could not put it back in order.
        alone = threading.current_thread() is threading.main_thread()
        try:
            with redirect_stdout(sys.stderr) if alone else nullcontext():
                return function(*arguments)
        except Exception as error:
            raise SolverError(modules.described(error)) from error

    def solve(instance: Any, request: Request) -> Outcome:
        return _outcome(guarded(solver.solve, instance, request), problem)

    def warm_up() -> None:
        try:
            guarded(solver.warm_up)
        except SolverError as error:
            raise InputError(f'solver "{own}" failed to warm up: {error}') from error

    return replace(solver, solve=solve, warm_up=warm_up)


def _from_function(own: OwnSolver, function: Any) -> Solver:
    try:
        _, *rest = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        raise InputError(
            f'solver "{own}": {own.function} must be a function that takes the instance first.'
        ) from None
    named = [each for each in rest if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    given = [each for each in named if each.name in _FROM_REQUEST or _is_request(each)]
    tunable = {each.name: _field(each) for each in named if _is_data(each) and each not in given}
    takes_any = any(each.kind is each.VAR_KEYWORD for each in rest)
    sees_all = takes_any or any(each.name == "params" or _is_request(each) for each in given)

    def solve(instance: Any, request: Request) -> Any:
        arguments = {key: v for key, v in request.params.items() if takes_any or key in tunable}
        for each in given:
            value = request if _is_request(each) else getattr(request, each.name)
            if value is not None or each.default is each.empty:
                arguments[each.name] = value
        return function(instance, **arguments)

    return Solver(solve, params=_params_model(_OpenParams if sees_all else Record, tunable))


def _params_model(base: type[Record], fields: dict[str, Any]) -> type[Record]:
    with warnings.catch_warnings(action="ignore"):  # That a name such as "copy" hides a method.
        return create_model("Params", __base__=base, **fields)


def _is_request(parameter: inspect.Parameter) -> bool:
    return parameter.name == "request" or parameter.annotation in (Request, "Request")


def _is_data(parameter: inspect.Parameter) -> bool:
    """Say whether an argument can be stored with the results, which ``key=min`` cannot."""
    try:
        json.dumps(None if parameter.default is parameter.empty else parameter.default)
    except (TypeError, ValueError):
        return False
    return not parameter.name.startswith("_")


def _field(parameter: inspect.Parameter) -> Any:
    hint = parameter.annotation
    kind = _PLAIN_TYPES.get(hint if isinstance(hint, str) else getattr(hint, "__name__", ""), Any)
    return kind, ... if parameter.default is parameter.empty else parameter.default


def _outcome(returned: Any, problem: Problem) -> Outcome:
    outcome = returned if isinstance(returned, Outcome) else Outcome(returned)
    if outcome.bound in (-math.inf, math.inf):
        outcome = replace(outcome, bound=None)
    names = _Figures.model_fields
    figures = dict(_read(_Figures, {name: getattr(outcome, name) for name in names}, "outcome"))
    figures["improvements"] = [Improvement(*each) for each in figures["improvements"]]
    plan, closest = _plan(outcome.plan, problem), _plan(outcome.closest, problem)
    return replace(outcome, plan=plan, closest=closest, **figures)


def _plan(plan: Any, problem: Problem) -> Plan | None:
    if plan is None:
        return None
    if isinstance(plan, Plan):
        plan = plan.model_dump()
    if not isinstance(plan, Mapping):
        raise SolverError(
            f"it returned a {type(plan).__name__}. Return a plan such as "
            f'{{"{problem.rows_key}": [...]}}, an Outcome, or None if there is no plan.'
        )
    return _read(problem.plan_type, plan, "plan")


def _read(model: type[Record], data: Any, what: str) -> Any:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        fault = error.errors()[0]
        where = "".join(f"[{key!r}]" for key in fault["loc"])
        raise SolverError(f"its {what}{where} is wrong: {fault['msg']}.") from None
